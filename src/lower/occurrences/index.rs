//! The table of names, and the questions that it answers.

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use super::scopes::{Binding, ScopeId, Scopes};
use crate::source::{FileId, Sources, Span};
use crate::syntax::{NameRange, tokens};

/// What sort of thing a name is, and where it is known.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// Of an automaton, by its [`Index::owner`], or of the top level.
    State(Option<String>),
    Variable(Option<String>),
    Event,
    /// Of this template.
    Parameter(String),
    Automaton,
    Secret,
    Intruder,
    /// What an intruder sees in place of an event.
    Alias,
    /// A [`Binding`] of this scope.
    Bound(ScopeId),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    pub kind: Kind,
    pub name: String,
}

pub struct Occurrence {
    pub kind: Kind,
    pub form: Form,
    /// Without any indices.
    pub span: Span,
    pub is_definition: bool,
}

pub enum Form {
    Name(String),
    /// Where a list may stand, a range can be split into one.
    Range {
        range: NameRange,
        is_in_list: bool,
    },
    /// In another tool's file.
    Foreign(String),
}

#[derive(Default)]
pub struct Index {
    pub sources: Sources,
    pub occurrences: Vec<Occurrence>,
    pub scopes: Scopes,
    /// Each import's path as written, and the file that it names.
    pub imports: Vec<(Span, PathBuf)>,
    /// The name of each block.
    pub blocks: Vec<String>,
    /// Leads from an instance towards its [`Index::owner`].
    pub(super) links: FxHashMap<String, String>,
    /// Whether some text did not parse or was not read, so that a use of a name may be missing.
    pub is_incomplete: bool,
}

impl Occurrence {
    pub fn is_of(&self, symbol: &Symbol) -> bool {
        self.kind == symbol.kind && self.form.has(&symbol.name)
    }
}

impl Index {
    /// The automaton under whose name another's states and variables are listed. For an instance
    /// it is the template. If one family has instances of several templates, it is one of them for
    /// all, since `A[i].busy` then means a state of each.
    pub fn owner<'a>(&'a self, mut automaton: &'a str) -> &'a str {
        while let Some(next) = self.links.get(automaton) {
            automaton = next;
        }
        automaton
    }

    pub(super) fn link(&mut self, instance: &str, template: &str) {
        let (from, to) = (self.owner(instance).to_owned(), self.owner(template).to_owned());
        if from != to {
            self.links.insert(from, to);
        }
    }

    /// The states that a bare name means in a block, or at the top level, which has those of the only block.
    pub fn states_of(&self, automaton: Option<&str>) -> Kind {
        let first = self.blocks.first().map(|block| self.owner(block));
        let only = || first.filter(|&first| self.blocks.iter().all(|block| self.owner(block) == first));
        Kind::State(automaton.map(|name| self.owner(name)).or_else(only).map(String::from))
    }

    pub fn variables_of(&self, automaton: Option<&str>) -> Kind {
        Kind::Variable(automaton.map(|name| self.owner(name).into()))
    }

    /// The name under the cursor in the first file. In a range it is the nearer end.
    pub fn at(&self, offset: usize) -> Option<(Symbol, Span)> {
        let is_here =
            |occurrence: &&Occurrence| occurrence.span.file == FileId::default() && occurrence.span.touches(offset);
        let occurrence = self.occurrences.iter().find(is_here)?;
        let file = self.sources.root();
        let token =
            tokens(file, occurrence.span.range()).find(|token| token.is_name() && token.span.touches(offset))?;
        Some((Symbol { kind: occurrence.kind.clone(), name: token.name().text(&file.text).into() }, token.span))
    }

    pub fn find<'a>(&'a self, symbol: &'a Symbol) -> impl Iterator<Item = &'a Occurrence> {
        self.occurrences.iter().filter(|occurrence| occurrence.is_of(symbol))
    }

    pub fn definitions<'a>(&'a self, kind: &'a Kind) -> impl DoubleEndedIterator<Item = &'a Occurrence> {
        self.occurrences.iter().filter(move |occurrence| occurrence.is_definition && occurrence.kind == *kind)
    }

    pub fn binding(&self, symbol: &Symbol) -> Option<&Binding> {
        let Kind::Bound(scope) = symbol.kind else { return None };
        self.scopes.binding(scope, &symbol.name)
    }
}

impl Form {
    pub fn has(&self, name: &str) -> bool {
        match self {
            Self::Name(own) | Self::Foreign(own) => own == name,
            Self::Range { range, .. } => range.contains(name),
        }
    }

    /// Visits the name, or the first few thousand of the range: more than anyone looks through.
    pub fn for_each(&self, mut visit: impl FnMut(&str)) {
        const MOST_NAMES: usize = 2000;
        match self {
            Self::Name(name) | Self::Foreign(name) => visit(name),
            Self::Range { range, .. } => {
                let mut visited = 0;
                range.find(|name| {
                    visit(name);
                    visited += 1;
                    visited == MOST_NAMES
                });
            }
        }
    }
}
