//! Where a name stands, across imports in both directions.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::buffer::{Buffer, FileSpan, index};
use crate::api::disk::Disk;
use crate::lower::occurrences::{Index, Occurrence, Symbol};
use crate::source::{FileId, FileSystem};

/// A name, in each model that it is part of.
pub struct SharedName<'a> {
    pub(super) files: &'a Disk,
    pub(super) models: Vec<(Rc<Index>, Symbol)>,
}

impl SharedName<'_> {
    /// Each place, and whether the name is defined there. A file that several models share comes up once for each.
    pub fn places(&self) -> impl Iterator<Item = (FileSpan<'_>, bool)> {
        self.models.iter().flat_map(|(index, symbol)| {
            index
                .find(symbol)
                .map(|occurrence| (FileSpan::of(occurrence.span, &index.sources), occurrence.is_definition))
        })
    }
}

impl<'a> Buffer<'a> {
    /// The file that the `import` under the cursor names.
    pub fn import_at(&self, offset: usize) -> Option<&Path> {
        let mut imports = self.index().imports().iter();
        imports.find(|(span, _)| span.file == FileId::default() && span.touches(offset)).map(|(_, path)| &**path)
    }

    /// Just the word under the cursor, if it is a name.
    pub fn word_at(&self, offset: usize) -> Option<FileSpan<'a>> {
        self.index().at(offset).map(|(_, span)| self.place(span))
    }

    /// `importers` lists the files that might import this one.
    pub fn name_at(&self, offset: usize, importers: impl FnOnce() -> Vec<PathBuf>) -> Option<SharedName<'_>> {
        let (symbol, _) = self.index().at(offset)?;
        let others = importers().into_iter().map(|path| index(&path, &self.files));
        let models = [self.index().clone()].into_iter().chain(others).map(|it| IndexedModel::new(it, &self.files));
        Some(SharedName { files: &self.files, models: in_all_models(symbol, &models.collect::<Vec<_>>()) })
    }
}

/// The symbol is one of the first model's.
///
/// Two models that import one file share the names that stand in it, and the second may share them
/// with a third through another file. So places and symbols are gathered in turn until none is new.
fn in_all_models(symbol: Symbol, models: &[IndexedModel]) -> Vec<(Rc<Index>, Symbol)> {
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
    found.into_iter().map(|(position, symbol)| (models[position].index.clone(), symbol)).collect()
}

struct IndexedModel {
    index: Rc<Index>,
    /// Of each of its files.
    identities: Vec<PathBuf>,
}

impl IndexedModel {
    fn new(index: Rc<Index>, files: &dyn FileSystem) -> Self {
        let identities = index.sources.iter().map(|file| files.identity(&file.path)).collect();
        Self { index, identities }
    }

    /// A file and an offset, which unlike a span can be compared between models.
    fn place(&self, occurrence: &Occurrence) -> (&Path, usize) {
        (&self.identities[occurrence.span.file.index()], occurrence.span.start())
    }
}
