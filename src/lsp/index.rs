//! Every name in a file and its imports, with what it stands for. It is made from the syntax
//! alone, so it works on a model that has errors.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::indexer;
use crate::source::{FileId, FileSystem, Sources, Span};
use crate::syntax::{NameRange, tokens};

/// What sort of thing a name is, and where it is known. A scope is a block's name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    State(Option<String>),
    Event,
    Parameter(String),
    Automaton,
    Secret,
    Intruder,
    /// What an intruder sees in place of an event.
    Alias,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    pub kind: Kind,
    pub name: String,
}

pub struct Occurrence {
    pub kind: Kind,
    pub form: Form,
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
    /// Each import's path as written, and the file that it names.
    pub imports: Vec<(Span, PathBuf)>,
    /// Each instance's template.
    pub templates: FxHashMap<String, String>,
    /// Each block's name and parameters.
    pub blocks: Vec<(String, Vec<String>)>,
    pub has_syntax_errors: bool,
}

impl Occurrence {
    pub fn is_of(&self, symbol: &Symbol) -> bool {
        self.kind == symbol.kind
            && match &self.form {
                Form::Name(name) | Form::Foreign(name) => *name == symbol.name,
                Form::Range { range, .. } => range.contains(&symbol.name),
            }
    }
}

impl Index {
    pub fn of(path: &Path, files: &dyn FileSystem) -> Self {
        let mut index = indexer::gather(path, files);
        let mut occurrences = std::mem::take(&mut index.occurrences);
        for occurrence in &mut occurrences {
            if let Kind::State(scope) = &occurrence.kind {
                occurrence.kind = index.states_of(scope.as_deref());
            }
        }
        Self { occurrences, ..index }
    }

    /// An instance has its template's states, and the top level those of the only block.
    pub fn states_of(&self, automaton: Option<&str>) -> Kind {
        Kind::State(match (automaton, &self.blocks[..]) {
            (Some(name), _) => Some(self.templates.get(name).map_or(name, String::as_str).into()),
            (None, [(only, _)]) => Some(only.clone()),
            (None, _) => None,
        })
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
}

impl Form {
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
