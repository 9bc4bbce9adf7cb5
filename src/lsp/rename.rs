//! Renames a state, event, parameter, automaton, secret or intruder wherever it stands.

use std::collections::HashMap;

use lsp_types::{PrepareRenameResponse, RenameParams, TextDocumentPositionParams, TextEdit, Url, WorkspaceEdit};

use super::index::{Form, Index, Kind, Occurrence, Symbol};
use super::navigation::in_all_models;
use super::workspace::{Refusal, Workspace};
use crate::source::{Sources, normalised, spelled};
use crate::syntax::Name;
use crate::wording::{code, code_path};

pub fn prepare(
    workspace: &Workspace,
    at: TextDocumentPositionParams,
) -> Result<Option<PrepareRenameResponse>, Refusal> {
    let (document, offset) = workspace.cursor(&at)?;
    let found = Index::of(&document.file.path, &workspace.files(document)).at(offset);
    Ok(found.map(|(_, span)| PrepareRenameResponse::Range(workspace.capabilities.encoding.range(&document.file, span))))
}

pub fn rename(workspace: &Workspace, parameters: RenameParams) -> Result<Option<WorkspaceEdit>, Refusal> {
    // The new name may be typed with its quotes or without.
    let typed = Sources::default().add("".as_ref(), parameters.new_name);
    let new = normalised(Name::new(typed.span(0..typed.text.len()), &typed.text).text(&typed.text));
    if new.is_empty() {
        return Err(Refusal("the new name is empty".into()));
    }
    let document = workspace.document(&parameters.text_document_position.text_document.uri)?;
    let mut changes = HashMap::<Url, Vec<TextEdit>>::new();
    for (index, symbol) in in_all_models(workspace, &parameters.text_document_position)? {
        ensure_safe(&index, &symbol, &new)?;
        for occurrence in index.find(&symbol) {
            let new_text = replacement(&index, occurrence, &symbol.name, &new)?;
            if let Some(location) = workspace.location(document, &index.sources, occurrence.span) {
                changes.entry(location.uri).or_default().push(TextEdit { range: location.range, new_text });
            }
        }
    }
    if document.is_view && changes.keys().any(|url| *url != document.url) {
        return Err(Refusal("this is only a view of a file, and the name stands in other files too".into()));
    }
    for edits in changes.values_mut() {
        edits.sort_by_key(|edit| edit.range.start);
        edits.dedup();
    }
    Ok((!changes.is_empty()).then(|| WorkspaceEdit::new(changes)))
}

/// A rename must not change a verdict, as it would by merging two names or by missing a use.
fn ensure_safe(index: &Index, symbol: &Symbol, new: &str) -> Result<(), Refusal> {
    if index.has_syntax_errors {
        return Err(Refusal(format!(
            "mend the syntax errors in {} first, or a use might be missed",
            code_path(&index.sources.root().path)
        )));
    }
    let exists = |kind: &Kind, name: &str| {
        index.find(&Symbol { kind: kind.clone(), name: name.into() }).any(|found| found.is_definition)
    };
    let rivals = match &symbol.kind {
        Kind::Event => {
            index.blocks.iter().map(|(template, _)| Kind::Parameter(template.clone())).chain([Kind::Alias]).collect()
        }
        Kind::Parameter(_) | Kind::Alias => vec![Kind::Event],
        _ => Vec::new(),
    };
    if new != symbol.name && rivals.iter().chain([&symbol.kind]).any(|kind| exists(kind, new)) {
        return Err(Refusal(format!("the name {} is taken", code(spelled(new)))));
    }
    if matches!(symbol.kind, Kind::Event | Kind::Alias)
        && exists(&Kind::Event, &symbol.name)
        && exists(&Kind::Alias, &symbol.name)
    {
        return Err(Refusal(format!(
            "an intruder sees other events as {}, and would then tell them apart",
            code(spelled(&symbol.name))
        )));
    }
    Ok(())
}

fn replacement(index: &Index, occurrence: &Occurrence, old: &str, new: &str) -> Result<String, Refusal> {
    let replacement = match &occurrence.form {
        Form::Name(_) => Some(spelled(new).into()),
        Form::Range { range, is_in_list } => range.replacing(old, new).filter(|_| *is_in_list),
        Form::Foreign(_) => {
            let path = &index.sources.file(occurrence.span.file).path;
            return Err(Refusal(format!(
                "{} comes from {}, which is another tool's file",
                code(spelled(old)),
                code_path(path)
            )));
        }
    };
    replacement.ok_or_else(|| {
        Refusal(format!(
            "{} is part of the range {}; write that out first",
            code(spelled(old)),
            code(index.sources.text(occurrence.span))
        ))
    })
}
