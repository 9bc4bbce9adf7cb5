//! The answers to requests, in the protocol's terms.

use std::collections::{BTreeMap, HashMap};

use lsp_types::{
    CodeAction, CodeActionKind, CodeActionParams, CodeActionResponse, CodeLens, CodeLensParams, Command,
    CompletionItem, CompletionList, CompletionParams, CompletionResponse, DocumentChanges, DocumentFormattingParams,
    GotoDefinitionParams, GotoDefinitionResponse, Hover, HoverContents, HoverParams, InlayHint, InlayHintParams,
    Location, MarkupContent, OneOf, OptionalVersionedTextDocumentIdentifier, PrepareRenameResponse, ReferenceParams,
    RenameParams, TextDocumentEdit, TextDocumentPositionParams, TextEdit, Url, WorkspaceEdit,
};

use super::publish;
use super::workspace::{Document, Workspace};
use crate::api::editor::{Buffer, Edit, Refusal};

type Reply<T> = Result<Option<T>, Refusal>;

pub fn hover(workspace: &Workspace, parameters: HoverParams) -> Reply<Hover> {
    let (document, offset) = workspace.cursor(&parameters.text_document_position_params)?;
    let is_this = |path| workspace.url(document, path).as_ref() == Some(&document.url);
    let mut analyses = workspace.documents.values().map(|other| &other.analysis);
    let importer = analyses.find(|other| other.last_valid_paths().any(is_this));
    Ok(workspace.buffer(document).hover(offset, &document.analysis, importer).map(|(value, place)| Hover {
        contents: HoverContents::Markup(MarkupContent { kind: workspace.capabilities.hover_format.clone(), value }),
        range: Some(workspace.range(place)),
    }))
}

pub fn complete(workspace: &Workspace, parameters: CompletionParams) -> Reply<CompletionResponse> {
    let (document, offset) = workspace.cursor(&parameters.text_document_position)?;
    let Some(completions) = workspace.buffer(document).complete(offset) else { return Ok(None) };
    let (range, is_incomplete) = (workspace.range(completions.typed), completions.is_incomplete());
    let items = completions.items.into_iter().map(|item| CompletionItem {
        kind: Some(workspace.capabilities.completion_kind(item.icon)),
        detail: Some(item.detail.into()),
        text_edit: Some(TextEdit { range, new_text: item.label.clone() }.into()),
        label: item.label,
        ..Default::default()
    });
    Ok(Some(CompletionList { is_incomplete, items: items.collect() }.into()))
}

pub fn definition(workspace: &Workspace, parameters: GotoDefinitionParams) -> Reply<GotoDefinitionResponse> {
    let (document, offset) = workspace.cursor(&parameters.text_document_position_params)?;
    let buffer = workspace.buffer(document);
    if let Some(path) = buffer.import_at(offset) {
        return Ok(workspace.url(document, path).map(|uri| vec![Location { uri, range: Default::default() }].into()));
    }
    Ok(Some(locations(workspace, document, &buffer, offset, |is_definition| is_definition).into()))
}

pub fn references(workspace: &Workspace, parameters: ReferenceParams) -> Reply<Vec<Location>> {
    let (document, offset) = workspace.cursor(&parameters.text_document_position)?;
    let is_wanted = |is_definition: bool| parameters.context.include_declaration || !is_definition;
    Ok(Some(locations(workspace, document, &workspace.buffer(document), offset, is_wanted)))
}

fn locations(
    workspace: &Workspace,
    document: &Document,
    buffer: &Buffer,
    offset: usize,
    is_wanted: impl Fn(bool) -> bool,
) -> Vec<Location> {
    let Some(name) = buffer.name_at(offset, || workspace.possible_importers(document)) else { return Vec::new() };
    let places = name.places().filter(|&(_, is_definition)| is_wanted(is_definition));
    let mut locations: Vec<Location> = places.filter_map(|(place, _)| workspace.location(document, place)).collect();
    locations.sort_by(|a, b| (&a.uri, a.range.start).cmp(&(&b.uri, b.range.start)));
    locations.dedup();
    locations
}

pub fn prepare_rename(workspace: &Workspace, at: TextDocumentPositionParams) -> Reply<PrepareRenameResponse> {
    let (document, offset) = workspace.cursor(&at)?;
    Ok(workspace.buffer(document).word_at(offset).map(|place| PrepareRenameResponse::Range(workspace.range(place))))
}

pub fn rename(workspace: &Workspace, parameters: RenameParams) -> Reply<WorkspaceEdit> {
    let (document, offset) = workspace.cursor(&parameters.text_document_position)?;
    let buffer = workspace.buffer(document);
    let Some(name) = buffer.name_at(offset, || workspace.possible_importers(document)) else { return Ok(None) };
    let edits = name.rename(parameters.new_name)?;
    let is_elsewhere =
        |edit: &Edit| workspace.url(document, &edit.place.file.path).is_none_or(|url| url != document.url);
    if document.is_view && edits.iter().any(is_elsewhere) {
        return Err(Refusal("this is only a view of a file, and the name stands in other files too".into()));
    }
    Ok(workspace_edit(workspace, document, edits))
}

/// A file with syntax errors is left alone without a complaint, since editors format on every save.
pub fn format(workspace: &Workspace, parameters: DocumentFormattingParams) -> Reply<Vec<TextEdit>> {
    let document = workspace.document(&parameters.text_document.uri)?;
    let edits = workspace.buffer(document).format();
    Ok(edits.map(|edits| edits.into_iter().map(|edit| text_edit(workspace, document, edit)).collect()))
}

pub fn quick_fixes(workspace: &Workspace, parameters: CodeActionParams) -> Reply<CodeActionResponse> {
    let document = workspace.document(&parameters.text_document.uri)?;
    let has_quick_fixes =
        |kinds: Vec<_>| kinds.contains(&CodeActionKind::QUICKFIX) || kinds.contains(&CodeActionKind::EMPTY);
    if !workspace.capabilities.code_actions || !parameters.context.only.is_none_or(has_quick_fixes) {
        return Ok(None);
    }
    let [start, end] = [parameters.range.start, parameters.range.end]
        .map(|position| workspace.capabilities.encoding.offset(&document.file, position));
    let (buffer, mut actions) = (workspace.buffer(document), Vec::<CodeAction>::new());
    for fix in buffer.quick_fixes(start..end, &document.analysis) {
        let edit = workspace_edit(workspace, document, fix.edits);
        // The checks of one loop share their place, and so may come up with the same action.
        if edit.is_some() && actions.iter().all(|other| other.edit != edit) {
            let diagnostics = publish::convert(workspace, document, fix.mends).map(|(_, diagnostic)| vec![diagnostic]);
            let kind = Some(CodeActionKind::QUICKFIX);
            actions.push(CodeAction { title: fix.title, kind, diagnostics, edit, ..Default::default() });
        }
    }
    Ok(Some(actions.into_iter().map(Into::into).collect()))
}

pub fn hints(workspace: &Workspace, parameters: InlayHintParams) -> Reply<Vec<InlayHint>> {
    let verdicts = workspace.document(&parameters.text_document.uri)?.analysis.verdicts();
    let hints = verdicts.into_iter().map(|(place, text)| InlayHint {
        position: workspace.range(place).end,
        label: text.into(),
        padding_left: Some(true),
        padding_right: None,
        kind: None,
        text_edits: None,
        tooltip: None,
        data: None,
    });
    let lines = parameters.range.start.line..=parameters.range.end.line;
    Ok(Some(hints.filter(|hint| lines.contains(&hint.position.line)).collect()))
}

pub fn lenses(workspace: &Workspace, parameters: CodeLensParams) -> Reply<Vec<CodeLens>> {
    let verdicts = workspace.document(&parameters.text_document.uri)?.analysis.verdicts();
    let lenses = verdicts.into_iter().map(|(place, title)| CodeLens {
        range: workspace.range(place),
        command: Some(Command { title, command: String::new(), arguments: None }),
        data: None,
    });
    Ok(Some(lenses.collect()))
}

fn text_edit(workspace: &Workspace, document: &Document, Edit { place, text }: Edit) -> TextEdit {
    TextEdit { range: workspace.range(place), new_text: document.file.with_own_line_ends(text) }
}

/// Each open file's edits name its version, so that the editor refuses them once the text has changed.
fn workspace_edit(workspace: &Workspace, document: &Document, edits: Vec<Edit>) -> Option<WorkspaceEdit> {
    let mut by_file = BTreeMap::<Url, Vec<TextEdit>>::new();
    for edit in edits {
        let url = workspace.url(document, &edit.place.file.path)?;
        by_file.entry(url).or_default().push(text_edit(workspace, document, edit));
    }
    for edits in by_file.values_mut() {
        edits.sort_by_key(|edit| edit.range.start);
    }
    if !workspace.capabilities.versioned_edits {
        return Some(WorkspaceEdit::new(HashMap::from_iter(by_file)));
    }
    let versioned = by_file.into_iter().map(|(uri, edits)| {
        let version = workspace.documents.get(&uri).map(|open| open.version);
        let text_document = OptionalVersionedTextDocumentIdentifier { uri, version };
        TextDocumentEdit { text_document, edits: edits.into_iter().map(OneOf::Left).collect() }
    });
    Some(WorkspaceEdit { document_changes: Some(DocumentChanges::Edits(versioned.collect())), ..Default::default() })
}
