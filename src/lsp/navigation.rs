//! Go to definition and find references, across imports in both directions.

use std::path::PathBuf;
use std::rc::Rc;

use lsp_types::{GotoDefinitionParams, GotoDefinitionResponse, Location, ReferenceParams, TextDocumentPositionParams};
use rustc_hash::FxHashSet;

use super::index::{Index, Occurrence, Symbol};
use super::workspace::{Document, Refusal, Workspace};
use crate::source::{FileId, FileSystem};

pub fn definition(
    workspace: &Workspace,
    parameters: GotoDefinitionParams,
) -> Result<Option<GotoDefinitionResponse>, Refusal> {
    let at = &parameters.text_document_position_params;
    let (document, offset) = workspace.cursor(at)?;
    let index = Index::of(&document.file.path, &workspace.files(document));
    if let Some((_, path)) =
        index.imports.iter().find(|(span, _)| span.file == FileId::default() && span.touches(offset))
    {
        return Ok(workspace.url(document, path).map(|uri| vec![Location { uri, range: Default::default() }].into()));
    }
    Ok(Some(locations(workspace, document, &everywhere(workspace, at)?, |occurrence| occurrence.is_definition).into()))
}

pub fn references(workspace: &Workspace, parameters: ReferenceParams) -> Result<Option<Vec<Location>>, Refusal> {
    let is_wanted = |occurrence: &Occurrence| parameters.context.include_declaration || !occurrence.is_definition;
    let at = &parameters.text_document_position;
    let document = workspace.document(&at.text_document.uri)?;
    Ok(Some(locations(workspace, document, &everywhere(workspace, at)?, is_wanted)))
}

fn locations(
    workspace: &Workspace,
    document: &Document,
    models: &[(Rc<Index>, Symbol)],
    is_wanted: impl Fn(&Occurrence) -> bool,
) -> Vec<Location> {
    let mut locations = Vec::new();
    for (index, symbol) in models {
        locations.extend(
            index
                .find(symbol)
                .filter(|occurrence| is_wanted(occurrence))
                .filter_map(|occurrence| workspace.location(document, &index.sources, occurrence.span)),
        );
    }
    locations.sort_by(|a, b| (&a.uri, a.range.start).cmp(&(&b.uri, b.range.start)));
    locations.dedup();
    locations
}

/// The name under the cursor, in each model that it is part of. Two models that share a file in
/// which the name stands share the name, and so on until no more do.
pub fn everywhere(workspace: &Workspace, at: &TextDocumentPositionParams) -> Result<Vec<(Rc<Index>, Symbol)>, Refusal> {
    let (document, offset) = workspace.cursor(at)?;
    let files = workspace.files(document);
    let own = Index::of(&document.file.path, &files);
    let Some((symbol, _)) = own.at(offset) else { return Ok(Vec::new()) };
    let identities =
        |index: &Index| -> Vec<PathBuf> { index.sources.iter().map(|file| files.identity(&file.path)).collect() };
    let others = workspace.possible_importers(document).into_iter().map(|path| Index::of(&path, &files));
    let indexes: Vec<(Vec<PathBuf>, Rc<Index>)> =
        [own].into_iter().chain(others).map(|index| (identities(&index), Rc::new(index))).collect();

    let (mut found, mut places) = (vec![(0, symbol.kind.clone())], FxHashSet::default());
    let mut next = 0;
    while let Some((model, kind)) = found.get(next).cloned() {
        let ((files, index), symbol) = (&indexes[model], Symbol { kind, name: symbol.name.clone() });
        places.extend(
            index.find(&symbol).map(|occurrence| (&files[occurrence.span.file.index()], occurrence.span.start())),
        );
        for (other, (files, index)) in indexes.iter().enumerate() {
            let shared = index
                .occurrences
                .iter()
                .filter(|occurrence| places.contains(&(&files[occurrence.span.file.index()], occurrence.span.start())));
            for occurrence in shared {
                if !found.iter().any(|(model, kind)| *model == other && *kind == occurrence.kind) {
                    found.push((other, occurrence.kind.clone()));
                }
            }
        }
        next += 1;
    }
    Ok(found
        .into_iter()
        .map(|(model, kind)| (indexes[model].1.clone(), Symbol { kind, name: symbol.name.clone() }))
        .collect())
}
