//! A running server: it answers requests, follows edits, and passes on the results of analyses.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender, select};
use lsp_server::{ErrorCode, Notification, Request, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{Registration, RegistrationParams, ServerCapabilities, Url};
use serde_json::{Value, json};

use super::background::AnalysisUpdate;
use super::publish::Publisher;
use super::workspace::{Document, Workspace};
use super::{outline, requests, transport};
use crate::api::FileSystem;
use crate::api::editor::{AnalysisStep, Refusal};
use crate::base::clock::Instant;

/// How long after an edit its results are waited for, so that marks do not flicker and a request
/// finds the verdicts of a quick model.
const GRACE: Duration = Duration::from_millis(150);

/// How long after an edit a request for code actions may wait for the checks and the search for a fix.
/// An editor asks once and keeps the answer. Other requests are answered meanwhile.
const WAIT_FOR_FIXES: Duration = Duration::from_secs(3);

/// The files that a model is likely to import.
const WATCHED_FILES: &str = "**/*.{des,fsm,gen,xml,wmod,wdes,ads,xmd,pfa,pnml}";

pub struct Server {
    workspace: Workspace,
    publisher: Publisher,
    update_sender: Sender<AnalysisUpdate>,
    updates: Receiver<AnalysisUpdate>,
    last_edit: Instant,
    /// Requests for code actions, each with its document.
    deferred: Vec<(Url, Request)>,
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
            last_edit: Instant::now(),
            deferred: Vec::new(),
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
            let since_edit = self.last_edit.elapsed();
            if !self.unpublished.is_empty() && (self.have_all_verdicts() || since_edit >= GRACE) {
                self.publish();
            }
            self.answer_deferred(|document| {
                document.background.is_finished || since_edit >= WAIT_FOR_FIXES && document.analysis.is_loaded()
            });
            let deadline = if !self.unpublished.is_empty() {
                crossbeam_channel::at(self.last_edit + GRACE)
            } else if !self.deferred.is_empty() && since_edit < WAIT_FOR_FIXES {
                crossbeam_channel::at(self.last_edit + WAIT_FOR_FIXES)
            } else {
                crossbeam_channel::never()
            };
            select! {
                recv(messages) -> message => return message.ok(),
                recv(self.updates) -> update => self.record(update.expect("the server holds a sender")),
                recv(deadline) -> _ => {}
            }
        }
    }

    pub fn answer(&mut self, request: Request) {
        use request::{
            CodeActionRequest, CodeLensRequest, Completion, DocumentSymbolRequest, Formatting, GotoDefinition,
            HoverRequest, InlayHintRequest, PrepareRenameRequest, References, Rename,
        };
        let method = request.method.as_str();
        if [HoverRequest::METHOD, InlayHintRequest::METHOD, CodeLensRequest::METHOD].contains(&method) {
            self.await_verdicts();
        }
        transport::send(match method {
            HoverRequest::METHOD => self.reply::<HoverRequest>(request, requests::hover),
            Completion::METHOD => self.reply::<Completion>(request, requests::complete),
            GotoDefinition::METHOD => self.reply::<GotoDefinition>(request, requests::definition),
            References::METHOD => self.reply::<References>(request, requests::references),
            PrepareRenameRequest::METHOD => self.reply::<PrepareRenameRequest>(request, requests::prepare_rename),
            Rename::METHOD => self.reply::<Rename>(request, requests::rename),
            DocumentSymbolRequest::METHOD => self.reply::<DocumentSymbolRequest>(request, outline::symbols),
            Formatting::METHOD => self.reply::<Formatting>(request, requests::format),
            CodeActionRequest::METHOD => {
                match serde::Deserialize::deserialize(&request.params["textDocument"]["uri"]) {
                    Ok(url) => return self.deferred.push((url, request)),
                    Err(_) => self.reply::<CodeActionRequest>(request, requests::quick_fixes),
                }
            }
            InlayHintRequest::METHOD => self.reply::<InlayHintRequest>(request, requests::hints),
            CodeLensRequest::METHOD => self.reply::<CodeLensRequest>(request, requests::lenses),
            _ => Response::new_err(request.id, ErrorCode::MethodNotFound as i32, format!("unknown method {method}")),
        });
    }

    /// Before a document's text is gone, all its requests must be answered with what is known.
    pub fn answer_deferred(&mut self, is_ready: impl Fn(&Document) -> bool) {
        let is_ready = |(url, _): &mut (Url, _)| self.workspace.documents.get(url).is_none_or(&is_ready);
        for (_, request) in self.deferred.extract_if(.., is_ready).collect::<Vec<_>>() {
            transport::send(self.reply::<request::CodeActionRequest>(request, requests::quick_fixes));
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
            self.answer_deferred(|edited| edited.url == document.uri);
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
            // Without a valid model its imports are not known yet, or its error may be a missing one.
            let is_affected = !document.analysis.is_valid() || document.analysis.paths().skip(1).any(is_changed);
            if is_affected || edited == Some(&url) {
                document.analysis.clear();
                document.background.restart(url, document.file.path.clone(), files, self.update_sender.clone());
            }
        }
        self.last_edit = Instant::now();
    }

    fn record(&mut self, update: AnalysisUpdate) {
        if update.interrupt.is_raised() {
            return;
        }
        let Some(document) = self.workspace.documents.get_mut(&update.url) else { return };
        let Some(step) = update.step else {
            document.background.is_finished = true;
            return;
        };
        // A fix is nothing to publish: the editor asks for actions when it wants them.
        if !matches!(step, AnalysisStep::Mended(..)) {
            self.unpublished.insert(update.url);
        }
        document.analysis.record(step);
    }

    fn have_all_verdicts(&self) -> bool {
        self.workspace.documents.values().all(|document| document.analysis.has_all_verdicts())
    }

    fn await_verdicts(&mut self) {
        while !self.have_all_verdicts()
            && let Ok(update) = self.updates.recv_deadline(self.last_edit + GRACE)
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
