//! The syntax tree. A file is a stream of statements, so a large model is never held as a tree.

use smallvec::SmallVec;

use super::Name;
use crate::property::Property;
use crate::source::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum StatementKind {
    /// `a -e-> b;`, which is nearly all of a large file.
    Transition {
        source: Name,
        event: Name,
        target: Name,
    },
    /// Any other arrow statement: with lists, ranges or a chain.
    Transitions {
        sources: List,
        hops: Vec<Hop>,
    },
    Declaration {
        declared: Declared,
        list: List,
    },
    Secret {
        name: Option<Name>,
        condition: Condition,
    },
    Intruder {
        name: Name,
        sights: Vec<Sight>,
    },
    /// Opens a block. The parser sees to it that one `BlockEnd` follows for each.
    BlockStart {
        name: Name,
        parameters: List,
    },
    BlockEnd,
    Instance {
        name: Name,
        template: Name,
        arguments: List,
    },
    Import {
        path: Name,
    },
    Check(Check),
    /// A `;` on its own, or a transition or check that did not parse.
    Empty,
    /// Text that did not parse, with the names that it may have been meant to declare.
    Broken {
        names: List,
    },
    /// Text so damaged that it may hide any declaration.
    Garbled,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Declared {
    States,
    Events,
    Initial,
    Observable,
    Unobservable,
}

impl Declared {
    pub const KEYWORDS: [(&str, Self); 5] = [
        ("states", Self::States),
        ("events", Self::Events),
        ("initial", Self::Initial),
        ("observable", Self::Observable),
        ("unobservable", Self::Unobservable),
    ];

    pub fn from_keyword(word: &str) -> Option<Self> {
        Self::KEYWORDS.iter().find(|(keyword, _)| word.eq_ignore_ascii_case(keyword)).map(|&(_, declared)| declared)
    }
}

pub type List = SmallVec<[Item; 1]>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Item {
    Name(Name),
    Range(Name, Name),
}

impl Item {
    pub fn first(self) -> Name {
        let (Self::Name(first) | Self::Range(first, _)) = self;
        first
    }

    pub fn span(self) -> Span {
        match self {
            Self::Name(name) => name.span,
            Self::Range(first, last) => first.span.to(last.span),
        }
    }
}

/// `-events-> targets`.
#[derive(Clone, Debug, PartialEq)]
pub struct Hop {
    pub events: List,
    pub targets: List,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Condition {
    In { automaton: Option<Name>, states: Item },
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

/// Events that an intruder sees, each as itself or all as one `alias`.
#[derive(Clone, Debug, PartialEq)]
pub struct Sight {
    pub events: List,
    pub alias: Option<Name>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Check {
    pub label: Option<Name>,
    pub negated: bool,
    pub property: Property,
    /// The digits of K.
    pub bound: Option<Span>,
    pub secret: Option<Name>,
    pub intruder: Option<Name>,
}
