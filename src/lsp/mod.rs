//! The language server: one file for each kind of request, on the same core as the command line.
//!
//! The main thread answers requests from the syntax and the last model. Checks run elsewhere.

mod actions;
mod analysis;
mod completion;
mod hover;
mod index;
mod indexer;
mod navigation;
mod outline;
mod position;
mod publish;
mod rename;
mod server;
mod verdicts;
mod workspace;

use lsp_server::Connection;
use lsp_types::{
    CodeActionProviderCapability, CodeLensOptions, CompletionOptions, HoverProviderCapability, InitializeParams, OneOf,
    RenameOptions, ServerCapabilities, TextDocumentSyncKind, TextDocumentSyncOptions,
};
use serde_json::json;

use self::position::Encoding;
use self::server::Server;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the editor broke the protocol: {0}")]
    Protocol(#[from] lsp_server::ProtocolError),
    #[error("the editor's `initialize` request is malformed: {0}")]
    Initialize(#[from] serde_json::Error),
    #[error("cannot talk to the editor: {0}")]
    Io(#[from] std::io::Error),
    #[error("the editor left without asking to shut down")]
    Abandoned,
}

pub fn serve() -> Result<(), Error> {
    let (connection, threads) = Connection::stdio();
    let (id, parameters) = connection.initialize_start()?;
    let parameters: InitializeParams = serde_json::from_value(parameters)?;
    let encoding = Encoding::negotiate(&parameters.capabilities);
    let info = json!({"name": "desc", "version": env!("CARGO_PKG_VERSION")});
    connection
        .initialize_finish(id, json!({"capabilities": capabilities(&parameters, encoding), "serverInfo": info}))?;
    Server::new(connection, &parameters, encoding).run()?;
    Ok(threads.join()?)
}

fn capabilities(parameters: &InitializeParams, encoding: Encoding) -> ServerCapabilities {
    let has_inlay_hints =
        parameters.capabilities.text_document.as_ref().is_some_and(|document| document.inlay_hint.is_some());
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(lsp_types::TextDocumentSyncSaveOptions::Supported(true)),
        ..Default::default()
    };
    ServerCapabilities {
        position_encoding: Some(encoding.kind()),
        text_document_sync: Some(sync.into()),
        hover_provider: Some(HoverProviderCapability::Simple(true)),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(vec!["-".into(), ".".into()]),
            ..Default::default()
        }),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        rename_provider: Some(OneOf::Right(RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: Default::default(),
        })),
        document_symbol_provider: Some(OneOf::Left(true)),
        document_formatting_provider: Some(OneOf::Left(true)),
        code_action_provider: Some(CodeActionProviderCapability::Simple(true)),
        inlay_hint_provider: Some(OneOf::Left(true)),
        // Lenses show the same verdicts, for editors that are too old for hints.
        code_lens_provider: (!has_inlay_hints).then_some(CodeLensOptions { resolve_provider: Some(false) }),
        ..Default::default()
    }
}
