//! Go to definition and find references, across imports in both directions.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use lsp_types::{GotoDefinitionParams, GotoDefinitionResponse, Location, ReferenceParams, TextDocumentPositionParams};
use rustc_hash::FxHashSet;

use super::workspace::{Document, Refusal, Workspace};
use crate::lower;
use crate::lower::occurrences::{Index, Occurrence, Symbol};
use crate::source::{FileId, FileSystem};

pub fn definition(
    workspace: &Workspace,
    parameters: GotoDefinitionParams,
) -> Result<Option<GotoDefinitionResponse>, Refusal> {
    let at = &parameters.text_document_position_params;
    let (document, offset) = workspace.cursor(at)?;
    let index = workspace.index(document);
    if let Some((_, path)) =
        index.imports().iter().find(|(span, _)| span.file == FileId::default() && span.touches(offset))
    {
        return Ok(workspace.url(document, path).map(|uri| vec![Location { uri, range: Default::default() }].into()));
    }
    Ok(Some(
        locations(workspace, document, &in_all_models(workspace, at)?, |occurrence| occurrence.is_definition).into(),
    ))
}

pub fn references(workspace: &Workspace, parameters: ReferenceParams) -> Result<Option<Vec<Location>>, Refusal> {
    let is_wanted = |occurrence: &Occurrence| parameters.context.include_declaration || !occurrence.is_definition;
    let at = &parameters.text_document_position;
    let document = workspace.document(&at.text_document.uri)?;
    Ok(Some(locations(workspace, document, &in_all_models(workspace, at)?, is_wanted)))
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

/// The name under the cursor, in each model that it is part of.
///
/// Two models that import one file share the names that stand in it, and the second may share them
/// with a third through another file. So places and symbols are gathered in turn until none is new.
pub fn in_all_models(
    workspace: &Workspace,
    at: &TextDocumentPositionParams,
) -> Result<Vec<(Rc<Index>, Symbol)>, Refusal> {
    let (document, offset) = workspace.cursor(at)?;
    let files = workspace.files(document);
    let own = workspace.index(document);
    let Some((symbol, _)) = own.at(offset) else { return Ok(Vec::new()) };
    let mut models = vec![IndexedModel::new(own, &files)];
    for path in workspace.possible_importers(document) {
        models.push(IndexedModel::new(lower::index(&path, &files), &files));
    }

    let mut found = vec![(0, symbol)];
    let mut next = 0;
    while let Some((position, symbol)) = found.get(next).cloned() {
        let model = &models[position];
        let places: FxHashSet<_> = model.index.find(&symbol).map(|occurrence| model.place(occurrence)).collect();
        for (position, other) in models.iter().enumerate() {
            for occurrence in other.index.occurrences() {
                if places.contains(&other.place(occurrence)) {
                    let shared = (position, Symbol { kind: occurrence.kind.clone(), name: symbol.name.clone() });
                    if !found.contains(&shared) {
                        found.push(shared);
                    }
                }
            }
        }
        next += 1;
    }
    Ok(found.into_iter().map(|(position, symbol)| (models[position].index.clone(), symbol)).collect())
}

struct IndexedModel {
    index: Rc<Index>,
    /// Of each of its files.
    identities: Vec<PathBuf>,
}

impl IndexedModel {
    fn new(index: Index, files: &dyn FileSystem) -> Self {
        let identities = index.sources.iter().map(|file| files.identity(&file.path)).collect();
        Self { index: Rc::new(index), identities }
    }

    /// A file and an offset, which unlike a span can be compared between models.
    fn place(&self, occurrence: &Occurrence) -> (&Path, usize) {
        (&self.identities[occurrence.span.file.index()], occurrence.span.start())
    }
}
