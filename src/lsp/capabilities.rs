//! What the editor has said that it understands, and what the server offers in return.

use lsp_types::{
    CodeActionKind, CodeActionOptions, CodeLensOptions, CompletionItemKind, CompletionOptions, MarkupKind, OneOf,
    RenameOptions, ServerCapabilities, SymbolKind, TextDocumentSyncKind, TextDocumentSyncOptions,
    WorkspaceFoldersServerCapabilities, WorkspaceServerCapabilities,
};
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::position::Encoding;
use crate::api::editor::Icon;

/// The editor's capabilities. What it has not declared, it is not sent.
pub struct Capabilities {
    pub encoding: Encoding,
    pub hover_format: MarkupKind,
    pub related_information: bool,
    pub diagnostic_versions: bool,
    pub nested_symbols: bool,
    pub code_actions: bool,
    pub versioned_edits: bool,
    pub file_watchers: bool,
    pub inlay_hint_refresh: bool,
    pub code_lens_refresh: bool,
    inlay_hints: bool,
    prepare_rename: bool,
    /// Every editor knows the kinds of the protocol's first version. It is sent a later one only if it lists that.
    symbol_kinds: Vec<SymbolKind>,
    completion_kinds: Vec<CompletionItemKind>,
}

impl Capabilities {
    /// Each field is read by itself, since the protocol lets an editor send values that we do not know.
    pub fn read(capabilities: &Value) -> Self {
        let (document, workspace) = (&capabilities["textDocument"], &capabilities["workspace"]);
        let hover_formats = known_items(&document["hover"]["contentFormat"]);
        Self {
            encoding: Encoding::first_known(&known_items(&capabilities["general"]["positionEncodings"])),
            hover_format: hover_formats.into_iter().next().unwrap_or(MarkupKind::PlainText),
            related_information: document["publishDiagnostics"]["relatedInformation"] == true,
            diagnostic_versions: document["publishDiagnostics"]["versionSupport"] == true,
            nested_symbols: document["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
            code_actions: document["codeAction"]["codeActionLiteralSupport"].is_object(),
            versioned_edits: workspace["workspaceEdit"]["documentChanges"] == true,
            file_watchers: workspace["didChangeWatchedFiles"]["dynamicRegistration"] == true,
            inlay_hint_refresh: workspace["inlayHint"]["refreshSupport"] == true,
            code_lens_refresh: workspace["codeLens"]["refreshSupport"] == true,
            inlay_hints: document["inlayHint"].is_object(),
            prepare_rename: document["rename"]["prepareSupport"] == true,
            symbol_kinds: known_items(&document["documentSymbol"]["symbolKind"]["valueSet"]),
            completion_kinds: known_items(&document["completion"]["completionItemKind"]["valueSet"]),
        }
    }

    pub fn symbol_kind(&self, icon: Icon) -> SymbolKind {
        let or_older = |kind, older| if self.symbol_kinds.contains(&kind) { kind } else { older };
        match icon {
            Icon::Automaton => SymbolKind::CLASS,
            Icon::Instance => or_older(SymbolKind::OBJECT, SymbolKind::CLASS),
            Icon::Keyword | Icon::LoopOrBranch => SymbolKind::NAMESPACE,
            Icon::Value => or_older(SymbolKind::ENUM_MEMBER, SymbolKind::FIELD),
            Icon::Event => or_older(SymbolKind::EVENT, SymbolKind::METHOD),
            Icon::Variable => SymbolKind::VARIABLE,
            Icon::Constant => SymbolKind::CONSTANT,
            Icon::Function => SymbolKind::FUNCTION,
            Icon::Type => SymbolKind::ENUM,
            Icon::Intruder => SymbolKind::INTERFACE,
        }
    }

    pub fn completion_kind(&self, icon: Icon) -> CompletionItemKind {
        let or_older = |kind, older| if self.completion_kinds.contains(&kind) { kind } else { older };
        match icon {
            Icon::Automaton | Icon::Instance => CompletionItemKind::CLASS,
            Icon::Keyword | Icon::LoopOrBranch => CompletionItemKind::KEYWORD,
            Icon::Value => or_older(CompletionItemKind::ENUM_MEMBER, CompletionItemKind::FIELD),
            Icon::Event => or_older(CompletionItemKind::EVENT, CompletionItemKind::METHOD),
            Icon::Variable => CompletionItemKind::VARIABLE,
            Icon::Constant => or_older(CompletionItemKind::CONSTANT, CompletionItemKind::VALUE),
            Icon::Function => CompletionItemKind::FUNCTION,
            Icon::Type => CompletionItemKind::ENUM,
            Icon::Intruder => CompletionItemKind::INTERFACE,
        }
    }

    pub fn of_server(&self) -> ServerCapabilities {
        let sync = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            save: Some(true.into()),
            ..Default::default()
        };
        let completion =
            CompletionOptions { trigger_characters: Some(vec!["-".into(), ".".into()]), ..Default::default() };
        let rename = if self.prepare_rename {
            OneOf::Right(RenameOptions { prepare_provider: Some(true), work_done_progress_options: Default::default() })
        } else {
            OneOf::Left(true)
        };
        let actions =
            CodeActionOptions { code_action_kinds: Some(vec![CodeActionKind::QUICKFIX]), ..Default::default() };
        let folders =
            WorkspaceFoldersServerCapabilities { supported: Some(true), change_notifications: Some(OneOf::Left(true)) };
        ServerCapabilities {
            position_encoding: Some(self.encoding.kind()),
            text_document_sync: Some(sync.into()),
            hover_provider: Some(true.into()),
            completion_provider: Some(completion),
            definition_provider: Some(OneOf::Left(true)),
            references_provider: Some(OneOf::Left(true)),
            rename_provider: Some(rename),
            document_symbol_provider: Some(OneOf::Left(true)),
            document_formatting_provider: Some(OneOf::Left(true)),
            code_action_provider: self.code_actions.then(|| actions.into()),
            inlay_hint_provider: Some(OneOf::Left(true)),
            // Lenses show the same verdicts, for editors that are too old for hints.
            code_lens_provider: (!self.inlay_hints).then_some(CodeLensOptions { resolve_provider: Some(false) }),
            workspace: Some(WorkspaceServerCapabilities { workspace_folders: Some(folders), file_operations: None }),
            ..Default::default()
        }
    }
}

/// The items of a JSON array that can be read as a `T`.
pub fn known_items<T: DeserializeOwned>(array: &Value) -> Vec<T> {
    let items = array.as_array().into_iter().flatten();
    items.filter_map(|item| T::deserialize(item).ok()).collect()
}
