//! The loop that takes messages from the editor and results from the analyses.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, select};
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{InitializeParams, Url};

use super::analysis::{self, News, Update};
use super::position::Encoding;
use super::publish::Publisher;
use super::workspace::{Refusal, Workspace};
use super::{Error, actions, completion, hover, navigation, outline, rename, verdicts};
use crate::source::FileSystem;

/// How long after an edit its results are waited for, so that marks do not flicker and a request
/// finds the verdicts of a quick model.
const GRACE: Duration = Duration::from_millis(150);

pub struct Server {
    connection: Connection,
    workspace: Workspace,
    publisher: Publisher,
    updates: (Sender<Update>, Receiver<Update>),
    grace_ends: Instant,
    /// Documents with results that the editor has not been sent.
    unpublished: BTreeSet<Url>,
    refreshes: Vec<&'static str>,
    requests_sent: i32,
}

impl Server {
    pub fn new(connection: Connection, parameters: &InitializeParams, encoding: Encoding) -> Self {
        #[expect(deprecated, reason = "older editors send only `rootUri`")]
        let folders =
            parameters.workspace_folders.iter().flatten().map(|folder| &folder.uri).chain(&parameters.root_uri);
        let folders = folders.filter_map(|url| url.to_file_path().ok()).collect::<BTreeSet<_>>().into_iter().collect();
        let client = parameters.capabilities.workspace.clone().unwrap_or_default();
        let refreshes = [
            (request::InlayHintRefreshRequest::METHOD, client.inlay_hint.and_then(|hints| hints.refresh_support)),
            (request::CodeLensRefresh::METHOD, client.code_lens.and_then(|lenses| lenses.refresh_support)),
        ];
        Self {
            connection,
            workspace: Workspace { documents: Default::default(), disk: Default::default(), encoding, folders },
            publisher: Publisher::default(),
            updates: crossbeam_channel::unbounded(),
            grace_ends: Instant::now(),
            unpublished: BTreeSet::new(),
            refreshes: refreshes
                .into_iter()
                .filter(|&(_, is_supported)| is_supported == Some(true))
                .map(|(method, _)| method)
                .collect(),
            requests_sent: 0,
        }
    }

    pub fn run(mut self) -> Result<(), Error> {
        loop {
            let alarm = if self.unpublished.is_empty() {
                crossbeam_channel::never()
            } else {
                crossbeam_channel::at(self.grace_ends)
            };
            select! {
                recv(self.connection.receiver) -> message => match message.map_err(|_| Error::Abandoned)? {
                    Message::Request(request) if self.connection.handle_shutdown(&request)? => return Ok(()),
                    Message::Request(request) => {
                        let response = self.answer(request);
                        self.send(response);
                    }
                    Message::Notification(notification) if notification.method == notification::Exit::METHOD => return Err(Error::Abandoned),
                    Message::Notification(notification) => self.notice(&notification).unwrap_or_default(),
                    Message::Response(_) => {}
                },
                recv(self.updates.1) -> update => update.into_iter().for_each(|update| self.absorb(update)),
                recv(alarm) -> _ => {}
            }
            if !self.unpublished.is_empty() && (self.is_settled() || Instant::now() >= self.grace_ends) {
                self.publish();
            }
        }
    }

    fn answer(&mut self, request: Request) -> Response {
        let method = request.method.as_str();
        if [
            request::HoverRequest::METHOD,
            request::CodeActionRequest::METHOD,
            request::InlayHintRequest::METHOD,
            request::CodeLensRequest::METHOD,
        ]
        .contains(&method)
        {
            self.await_results();
        }
        match method {
            request::HoverRequest::METHOD => self.reply::<request::HoverRequest>(request, hover::hover),
            request::Completion::METHOD => self.reply::<request::Completion>(request, completion::complete),
            request::GotoDefinition::METHOD => self.reply::<request::GotoDefinition>(request, navigation::definition),
            request::References::METHOD => self.reply::<request::References>(request, navigation::references),
            request::PrepareRenameRequest::METHOD => {
                self.reply::<request::PrepareRenameRequest>(request, rename::prepare)
            }
            request::Rename::METHOD => self.reply::<request::Rename>(request, rename::rename),
            request::DocumentSymbolRequest::METHOD => {
                self.reply::<request::DocumentSymbolRequest>(request, outline::symbols)
            }
            request::Formatting::METHOD => self.reply::<request::Formatting>(request, actions::format),
            request::CodeActionRequest::METHOD => {
                self.reply::<request::CodeActionRequest>(request, actions::quick_fixes)
            }
            request::InlayHintRequest::METHOD => self.reply::<request::InlayHintRequest>(request, verdicts::hints),
            request::CodeLensRequest::METHOD => self.reply::<request::CodeLensRequest>(request, verdicts::lenses),
            _ => Response::new_err(request.id, ErrorCode::MethodNotFound as i32, format!("unknown method {method}")),
        }
    }

    fn reply<R: request::Request>(
        &self,
        request: Request,
        handler: fn(&Workspace, R::Params) -> Result<R::Result, Refusal>,
    ) -> Response {
        match serde_json::from_value(request.params).map(|parameters| handler(&self.workspace, parameters)) {
            Ok(Ok(result)) => Response::new_ok(request.id, result),
            Ok(Err(refusal)) => Response::new_err(request.id, ErrorCode::RequestFailed as i32, refusal.to_string()),
            Err(error) => Response::new_err(request.id, ErrorCode::InvalidParams as i32, error.to_string()),
        }
    }

    /// A notification has no reply, so one that is unknown or malformed is passed over.
    fn notice(&mut self, notification: &Notification) -> Option<()> {
        fn parameters<N: notification::Notification>(notification: &Notification) -> Option<N::Params> {
            serde::Deserialize::deserialize(&notification.params).ok()
        }
        let edited = match notification.method.as_str() {
            notification::DidOpenTextDocument::METHOD => {
                let document = parameters::<notification::DidOpenTextDocument>(notification)?.text_document;
                self.workspace.open(document.uri.clone(), document.version, &document.text);
                Some(document.uri)
            }
            notification::DidChangeTextDocument::METHOD => {
                let change = parameters::<notification::DidChangeTextDocument>(notification)?;
                self.workspace.change(&change.text_document.uri, change.text_document.version, change.content_changes);
                Some(change.text_document.uri)
            }
            notification::DidCloseTextDocument::METHOD => {
                let url = parameters::<notification::DidCloseTextDocument>(notification)?.text_document.uri;
                self.workspace.close(&url);
                self.unpublished.insert(url);
                None
            }
            notification::DidSaveTextDocument::METHOD | notification::DidChangeWatchedFiles::METHOD => None,
            _ => return None,
        };
        self.reanalyse(edited.as_ref());
        Some(())
    }

    /// Restarts the edited document, and the others that may see the change: without an edited
    /// one, something on disk has changed.
    fn reanalyse(&mut self, edited: Option<&Url>) {
        let Workspace { documents, disk, .. } = &mut self.workspace;
        let changed = edited.and_then(|url| documents.get(url)).map(|document| disk.identity(&document.file.path));
        for (url, document) in documents {
            let is_affected = document.analysis.loaded.as_ref().is_none_or(|loaded| {
                let mut imports = loaded.sources.iter().skip(1);
                loaded.model.is_none()
                    || imports
                        .any(|import| changed.as_ref().is_none_or(|changed| disk.identity(&import.path) == *changed))
            });
            if is_affected || edited == Some(url) {
                analysis::restart(url, document, disk, &self.updates.0);
            }
        }
        self.grace_ends = Instant::now() + GRACE;
    }

    fn absorb(&mut self, update: Update) {
        let Some(document) = self.workspace.documents.get_mut(&update.url).filter(|_| !update.interrupt.is_raised())
        else {
            return;
        };
        match update.news {
            News::Loaded(loaded) => {
                document.last_sound = loaded.model.is_some().then(|| loaded.clone()).or(document.last_sound.take());
                document.analysis.loaded = Some(loaded);
            }
            News::Checked(result) => document.analysis.results.push(*result),
        }
        self.unpublished.insert(update.url);
    }

    fn is_settled(&self) -> bool {
        self.workspace.documents.values().all(|document| document.analysis.is_complete())
    }

    fn await_results(&mut self) {
        while !self.is_settled()
            && let Ok(update) = self.updates.1.recv_deadline(self.grace_ends)
        {
            self.absorb(update);
        }
    }

    fn publish(&mut self) {
        for parameters in self.publisher.update(&self.workspace, std::mem::take(&mut self.unpublished)) {
            self.send(Notification::new(notification::PublishDiagnostics::METHOD.into(), parameters));
        }
        for method in self.refreshes.clone() {
            self.requests_sent += 1;
            self.send(Request::new(self.requests_sent.into(), method.into(), ()));
        }
    }

    /// If the editor has gone, the next attempt to receive says so.
    fn send(&self, message: impl Into<Message>) {
        self.connection.sender.send(message.into()).ok();
    }
}
