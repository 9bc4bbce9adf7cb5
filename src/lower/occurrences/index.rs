//! The table of names, and the questions that it answers.

use std::cmp::Reverse;
use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};

use super::binding::Binding;
use super::notes::Notes;
use super::occurrence::{NameKind, Occurrence, Symbol};
use crate::lower::scope::{ScopeId, Scopes};
use crate::source::{FileId, Sources, Span};
use crate::syntax::tokens;

pub struct Index {
    pub sources: Sources,
    notes: Notes,
    scopes: Scopes,
    /// The scopes that define each binding. There are several if its text is read more than once.
    homes: FxHashMap<Span, Vec<ScopeId>>,
}

impl Index {
    pub fn new(sources: Sources, mut notes: Notes, scopes: Scopes) -> Self {
        notes.finish();
        let mut homes = FxHashMap::<Span, Vec<ScopeId>>::default();
        for scope in scopes.ids() {
            for (_, span) in scopes.own_names(scope) {
                homes.entry(span).or_default().push(scope);
            }
        }
        Self { sources, notes, scopes, homes }
    }

    pub fn occurrences(&self) -> &[Occurrence] {
        &self.notes.occurrences
    }

    /// Each import's path as written, and the file that it names.
    pub fn imports(&self) -> &[(Span, PathBuf)] {
        &self.notes.imports
    }

    /// Whether some text did not parse or was not read, so that a use of a name may be missing.
    pub fn is_incomplete(&self) -> bool {
        self.notes.is_incomplete
    }

    pub fn has_blocks(&self) -> bool {
        !self.notes.blocks.is_empty()
    }

    /// The name under the cursor in the first file. In a range it is the nearer end.
    pub fn at(&self, offset: usize) -> Option<(Symbol, Span)> {
        let is_here =
            |occurrence: &&Occurrence| occurrence.span.file == FileId::default() && occurrence.span.touches(offset);
        let occurrence = self.occurrences().iter().find(is_here)?;
        let file = self.sources.root();
        let token =
            tokens(file, occurrence.span.range()).find(|token| token.is_name() && token.span.touches(offset))?;
        Some((Symbol { kind: occurrence.kind.clone(), name: token.name().text(&file.text).into() }, token.span))
    }

    pub fn find<'a>(&'a self, symbol: &'a Symbol) -> impl Iterator<Item = &'a Occurrence> {
        self.occurrences().iter().filter(|occurrence| occurrence.is_of(symbol))
    }

    pub fn definitions<'a>(&'a self, kind: &'a NameKind) -> impl DoubleEndedIterator<Item = &'a Occurrence> {
        self.occurrences().iter().filter(move |occurrence| occurrence.is_definition && occurrence.kind == *kind)
    }

    pub fn binding(&self, defined: Span) -> Option<Binding> {
        self.notes.bindings.get(&defined).copied()
    }

    /// The blocks that hold the states and variables of an automaton: its own, or the templates of its family.
    pub fn blocks_of<'a>(&'a self, automaton: &'a str) -> impl Iterator<Item = &'a str> {
        let instances = self.notes.instances.iter().filter(move |(instance, _)| instance == automaton);
        [automaton].into_iter().chain(instances.map(|(_, template)| template.as_str()))
    }

    /// The block around an offset in the first file.
    pub fn block_at(&self, offset: usize) -> Option<String> {
        self.notes.block(self.scopes.draft(self.scope_at(offset)))
    }

    /// The states that need no prefix at an offset. The top level has those of the only automaton.
    pub fn states_at(&self, offset: usize) -> NameKind {
        NameKind::State(self.block_at(offset).or_else(|| self.notes.block(self.notes.only_draft?)))
    }

    /// The bindings that are known at an offset, innermost first and the hidden ones too.
    pub fn bindings_at(&self, offset: usize) -> impl Iterator<Item = (&str, Binding)> {
        let names = self.scopes.outwards(self.scope_at(offset)).flat_map(|scope| self.scopes.own_names(scope));
        names.filter_map(|(name, span)| Some((name, self.binding(span)?)))
    }

    /// Whether the scope of one binding lies within that of the other, so that either could hide the other.
    pub fn are_nested(&self, first: Span, second: Span) -> bool {
        let homes = |binding: Span| self.homes.get(&binding).into_iter().flatten().copied();
        let is_within = |inner: Span, outer: Span| {
            let around: FxHashSet<ScopeId> = homes(inner).flat_map(|scope| self.scopes.outwards(scope)).collect();
            homes(outer).any(|scope| around.contains(&scope))
        };
        is_within(first, second) || is_within(second, first)
    }

    /// The indices of one loop share their extent, and the last has the innermost scope.
    fn scope_at(&self, offset: usize) -> ScopeId {
        let is_around = |extent: &Span| extent.file == FileId::default() && extent.range().contains(&offset);
        let around = self.notes.extents.iter().filter(|(_, extent)| is_around(extent));
        let innermost = around.min_by_key(|(scope, extent)| (extent.range().len(), Reverse(*scope)));
        innermost.map_or_else(ScopeId::default, |&(scope, _)| scope)
    }
}
