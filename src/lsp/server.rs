//! A running server: it answers requests, follows edits, and passes on the results of analyses.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, select};
use lsp_server::{ErrorCode, Notification, Request, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{Registration, RegistrationParams, ServerCapabilities, Url};
use serde_json::{Value, json};

use super::analysis::{Progress, Update};
use super::publish::Publisher;
use super::workspace::{Refusal, Workspace};
use super::{actions, completion, hover, navigation, outline, rename, transport, verdicts};
use crate::source::FileSystem;

/// How long after an edit its results are waited for, so that marks do not flicker and a request
/// finds the verdicts of a quick model.
const GRACE: Duration = Duration::from_millis(150);

/// The files that a model is likely to import.
const WATCHED_FILES: &str = "**/*.{des,fsm,gen,xml,wmod,ads,xmd}";

pub struct Server {
    workspace: Workspace,
    publisher: Publisher,
    update_sender: Sender<Update>,
    updates: Receiver<Update>,
    grace_ends: Instant,
    /// Documents with results that the editor has not been sent.
    unpublished: BTreeSet<Url>,
    requests_sent: i32,
}

impl Server {
    /// From the parameters of `initialize`.
    pub fn new(parameters: &Value) -> Self {
        let (update_sender, updates) = crossbeam_channel::unbounded();
        Self {
            workspace: Workspace::new(parameters),
            publisher: Publisher::default(),
            update_sender,
            updates,
            grace_ends: Instant::now(),
            unpublished: BTreeSet::new(),
            requests_sent: 0,
        }
    }

    pub fn capabilities(&self) -> ServerCapabilities {
        self.workspace.capabilities.of_server()
    }

    /// Publishes results as they come, until there is a message or the channel closes.
    pub fn work_until<T>(&mut self, messages: &Receiver<T>) -> Option<T> {
        loop {
            if !self.unpublished.is_empty() && (self.all_are_complete() || Instant::now() >= self.grace_ends) {
                self.publish();
            }
            let grace_ended = if self.unpublished.is_empty() {
                crossbeam_channel::never()
            } else {
                crossbeam_channel::at(self.grace_ends)
            };
            select! {
                recv(messages) -> message => return message.ok(),
                recv(self.updates) -> update => self.record(update.expect("the server holds a sender")),
                recv(grace_ended) -> _ => {}
            }
        }
    }

    pub fn answer(&mut self, request: Request) -> Response {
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
        let (code, reason) = match serde_json::from_value(request.params) {
            // A handler only reads the workspace, so the server can go on after a bug in one.
            Ok(parameters) => match catch_unwind(AssertUnwindSafe(|| handler(&self.workspace, parameters))) {
                Ok(Ok(result)) => return Response::new_ok(request.id, result),
                Ok(Err(refusal)) => (ErrorCode::RequestFailed, refusal.to_string()),
                Err(_) => (ErrorCode::InternalError, "this is a bug in desc; the server's log has the details".into()),
            },
            Err(error) => (ErrorCode::InvalidParams, error.to_string()),
        };
        Response::new_err(request.id, code as i32, reason)
    }

    /// A notification has no reply, so one that is unknown or malformed is passed over.
    pub fn notice(&mut self, notification: &Notification) {
        if notification.method == notification::Initialized::METHOD {
            self.register_file_watcher();
        } else if let Some(opened) = parameters::<notification::DidOpenTextDocument>(notification) {
            let document = opened.text_document;
            self.workspace.open(document.uri.clone(), document.version, &document.text);
            self.reanalyse(Some(&document.uri));
        } else if let Some(changed) = parameters::<notification::DidChangeTextDocument>(notification) {
            let document = changed.text_document;
            self.workspace.change(&document.uri, document.version, changed.content_changes);
            self.reanalyse(Some(&document.uri));
        } else if let Some(closed) = parameters::<notification::DidCloseTextDocument>(notification) {
            self.workspace.close(&closed.text_document.uri);
            self.unpublished.insert(closed.text_document.uri);
            self.reanalyse(None);
        } else if let Some(changed) = parameters::<notification::DidChangeWorkspaceFolders>(notification) {
            self.workspace.change_folders(&changed.event);
        } else if [notification::DidSaveTextDocument::METHOD, notification::DidChangeWatchedFiles::METHOD]
            .contains(&notification.method.as_str())
        {
            self.reanalyse(None);
        }
    }

    fn register_file_watcher(&mut self) {
        if self.workspace.capabilities.file_watchers {
            let registration = Registration {
                id: "imports".into(),
                method: notification::DidChangeWatchedFiles::METHOD.into(),
                register_options: Some(json!({"watchers": [{"globPattern": WATCHED_FILES}]})),
            };
            self.ask::<request::RegisterCapability>(RegistrationParams { registrations: vec![registration] });
        }
    }

    /// Restarts the edited document, and the others that may see the change: without an edited
    /// one, something on disk has changed.
    fn reanalyse(&mut self, edited: Option<&Url>) {
        let workspace = &mut self.workspace;
        let changed = edited.and_then(|url| workspace.documents.get(url)).map(|document| document.identity.clone());
        for url in workspace.documents.keys().cloned().collect::<Vec<_>>() {
            let files = workspace.files(&workspace.documents[&url]);
            let Some(document) = workspace.documents.get_mut(&url) else { continue };
            let is_changed = |import: &Path| changed.as_ref().is_none_or(|changed| files.identity(import) == *changed);
            let is_affected = match &document.analysis.loaded {
                Some(loaded) if loaded.model.is_some() => {
                    loaded.sources.iter().skip(1).any(|file| is_changed(&file.path))
                }
                // Its imports are not known yet, or its error may be a missing one.
                _ => true,
            };
            if is_affected || edited == Some(&url) {
                document.analysis.restart(url, document.file.path.clone(), files, self.update_sender.clone());
            }
        }
        self.grace_ends = Instant::now() + GRACE;
    }

    fn record(&mut self, update: Update) {
        if update.interrupt.is_raised() {
            return;
        }
        let Some(document) = self.workspace.documents.get_mut(&update.url) else { return };
        match update.progress {
            Progress::Loaded(loaded) => {
                if loaded.model.is_some() {
                    document.last_valid = Some(loaded.clone());
                }
                document.analysis.loaded = Some(loaded);
            }
            Progress::Mended(intruder, hiding) => {
                // There is nothing to publish: the editor asks for actions when it wants them.
                document.analysis.hidings.insert(intruder, hiding);
                return;
            }
            Progress::Checked(result) => document.analysis.results.push(*result),
        }
        self.unpublished.insert(update.url);
    }

    fn all_are_complete(&self) -> bool {
        self.workspace.documents.values().all(|document| document.analysis.is_complete())
    }

    fn await_results(&mut self) {
        while !self.all_are_complete()
            && let Ok(update) = self.updates.recv_deadline(self.grace_ends)
        {
            self.record(update);
        }
    }

    fn publish(&mut self) {
        for parameters in self.publisher.update(&self.workspace, std::mem::take(&mut self.unpublished)) {
            transport::send(Notification::new(notification::PublishDiagnostics::METHOD.into(), parameters));
        }
        if self.workspace.capabilities.inlay_hint_refresh {
            self.ask::<request::InlayHintRefreshRequest>(());
        }
        if self.workspace.capabilities.code_lens_refresh {
            self.ask::<request::CodeLensRefresh>(());
        }
    }

    fn ask<R: request::Request>(&mut self, parameters: R::Params) {
        self.requests_sent += 1;
        transport::send(Request::new(self.requests_sent.into(), R::METHOD.into(), parameters));
    }
}

/// The parameters of a notification, if it is an `N`.
fn parameters<N: notification::Notification>(notification: &Notification) -> Option<N::Params> {
    if notification.method != N::METHOD {
        return None;
    }
    serde::Deserialize::deserialize(&notification.params).ok()
}
