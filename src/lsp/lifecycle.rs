//! The three phases of a connection: until `initialize`, until `shutdown`, and until `exit`.

use lsp_server::{ErrorCode, Request, Response};
use lsp_types::notification::{Exit, Notification as _};
use lsp_types::request::{Initialize, Request as _, Shutdown};
use lsp_types::{InitializeResult, ServerInfo};

use super::server::Server;
use super::transport::{self, Incoming};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot talk to the editor: {0}")]
    Io(#[from] std::io::Error),
    #[error("the editor left without asking to shut down")]
    Abandoned,
}

enum Phase {
    Starting,
    Running(Box<Server>),
    ShutDown,
}

pub fn serve() -> Result<(), Error> {
    let messages = transport::listen()?;
    let mut phase = Phase::Starting;
    loop {
        let message = match &mut phase {
            Phase::Running(server) => server.work_until(&messages),
            Phase::Starting | Phase::ShutDown => messages.recv().ok(),
        };
        let Some(message) = message else { break };
        match message? {
            Incoming::Request(request) => phase.answer(request),
            Incoming::Notification(notification) if notification.method == Exit::METHOD => break,
            Incoming::Notification(notification) => {
                if let Phase::Running(server) = &mut phase {
                    server.notice(&notification);
                }
            }
            Incoming::Response => {}
            Incoming::Invalid { id, code, reason } => transport::reject(&id, code, &reason),
        }
    }
    match phase {
        Phase::ShutDown => Ok(()),
        Phase::Starting | Phase::Running(_) => Err(Error::Abandoned),
    }
}

impl Phase {
    fn answer(&mut self, request: Request) {
        let (code, reason) = match (&mut *self, request.method.as_str()) {
            (Self::Starting, Initialize::METHOD) => {
                let server = Server::new(&request.params);
                let info = ServerInfo { name: "desc".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
                let result = InitializeResult { capabilities: server.capabilities(), server_info: Some(info) };
                *self = Self::Running(Box::new(server));
                return transport::send(Response::new_ok(request.id, result));
            }
            (Self::Starting, _) => (ErrorCode::ServerNotInitialized, "the first request must be `initialize`"),
            (Self::Running(_), Initialize::METHOD) => (ErrorCode::InvalidRequest, "the server is initialized already"),
            (Self::Running(server), Shutdown::METHOD) => {
                server.answer_deferred(|_| true);
                *self = Self::ShutDown;
                return transport::send(Response::new_ok(request.id, ()));
            }
            (Self::Running(server), _) => return server.answer(request),
            (Self::ShutDown, _) => (ErrorCode::InvalidRequest, "the server has shut down"),
        };
        transport::send(Response::new_err(request.id, code as i32, reason.into()));
    }
}
