//! One place where a name stands.

use crate::source::Span;
use crate::syntax::NameRange;

/// What sort of thing a name is, and where it is known.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum NameKind {
    /// Of the block or template of this name, or of the top level.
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
    /// The [`Binding`](super::Binding) whose name is defined here.
    Bound(Span),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    pub kind: NameKind,
    pub name: String,
}

pub struct Occurrence {
    pub kind: NameKind,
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

impl Occurrence {
    pub fn is_of(&self, symbol: &Symbol) -> bool {
        self.kind == symbol.kind && self.form.has(&symbol.name)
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
