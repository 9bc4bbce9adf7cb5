//! Statements. A file is a stream of them, so a large model is never held as a tree. Only the
//! blocks that must be written out later are gathered into [`StatementTree`]s.

use std::rc::Rc;

use smallvec::SmallVec;

use super::expression::{Binders, Expression, IndexedName};
use super::name::Name;
use crate::base::property::Property;
use crate::source::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

/// A statement, with those between its braces if it starts a block.
#[derive(Debug)]
pub struct StatementTree {
    pub statement: Statement,
    pub body: Vec<Rc<StatementTree>>,
    /// The statement and its block.
    pub extent: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum StatementKind {
    /// `a -e-> b;`, which is nearly all of a large file.
    Transition {
        source: Name,
        event: Name,
        target: Name,
    },
    /// Any other arrow statement, or `on`.
    Transitions(Rc<Transitions>),
    Declaration {
        declared: Declared,
        list: List,
    },
    Variables(Box<Variables>),
    Initially(Rc<Expression>),
    Prior(Rc<Expression>),
    Marked(Rc<Expression>),
    Definition(Rc<Definition>),
    Secret(Rc<Secret>),
    Intruder(Rc<Intruder>),
    Instance(Box<Instance>),
    Import {
        path: Name,
    },
    Check(Rc<Check>),
    /// Starts a block. The parser sees to it that one `BlockEnd` follows for each.
    BlockStart(Box<Header>),
    BlockEnd,
    /// A `;` on its own, or a transition or check that did not parse.
    Empty,
    /// Text that did not parse, with the names that it may have been meant to declare.
    Broken {
        names: List,
    },
    /// Text so damaged that it may hide any declaration.
    Garbled,
}

/// What stands before a block's `{`.
#[derive(Clone, Debug, PartialEq)]
pub enum Header {
    Automaton {
        name: IndexedName,
        parameters: List,
        is_monitor: bool,
    },
    For(Binders),
    If(Expression),
    /// With the condition of `else if`. It follows the block of an `if` or an `else if`.
    Else(Option<Expression>),
    /// That of a loop or a choice, which did not parse.
    Broken,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Declared {
    States,
    Events,
    Initial,
    Observable,
    Unobservable,
    Input,
    Uncontrollable,
}

impl Declared {
    pub const KEYWORDS: [(&str, Self); 7] = [
        ("states", Self::States),
        ("events", Self::Events),
        ("initial", Self::Initial),
        ("observable", Self::Observable),
        ("unobservable", Self::Unobservable),
        ("input", Self::Input),
        ("uncontrollable", Self::Uncontrollable),
    ];

    pub fn from_keyword(word: &str) -> Option<Self> {
        Self::KEYWORDS.iter().find(|(keyword, _)| word.eq_ignore_ascii_case(keyword)).map(|&(_, declared)| declared)
    }
}

pub type List = SmallVec<[Item; 1]>;

#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    Name(Name),
    Range(Name, Name),
    /// With at least one index.
    Indexed(Rc<IndexedName>),
}

impl Item {
    pub fn first(&self) -> Name {
        match self {
            Self::Name(first) | Self::Range(first, _) => *first,
            Self::Indexed(indexed) => indexed.name,
        }
    }

    pub fn span(&self) -> Span {
        match self {
            Self::Name(name) => name.span,
            Self::Range(first, last) => first.span.to(last.span),
            Self::Indexed(indexed) => indexed.span,
        }
    }

    pub fn is_indexed(&self) -> bool {
        matches!(self, Self::Indexed(_))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Transitions {
    /// Empty for `on`, whose one hop has no targets either.
    pub sources: List,
    pub hops: Vec<Hop>,
    pub guard: Option<Guard>,
    pub weight: Option<Expression>,
    pub updates: Vec<Update>,
}

impl Transitions {
    pub fn is_on(&self) -> bool {
        self.sources.is_empty()
    }

    /// The sources, and the targets of each hop.
    pub fn states(&self) -> impl Iterator<Item = &Item> {
        self.sources.iter().chain(self.hops.iter().flat_map(|hop| &hop.targets))
    }

    /// Whether it has nothing to evaluate.
    pub fn is_plain(&self) -> bool {
        let mut items = self.states().chain(self.hops.iter().flat_map(|hop| &hop.events));
        !self.is_on() && self.first_clause().is_none() && !items.any(Item::is_indexed)
    }

    /// The place of the first that it has of a guard, a weight and updates.
    pub fn first_clause(&self) -> Option<Span> {
        let (guard, weight) = (self.guard.as_ref().map(|guard| guard.span), self.weight.as_ref().map(|it| it.span));
        guard.or(weight).or(self.updates.first().map(|update| match update {
            Update::Assignment { place, .. } => place.span,
            Update::Each { span, .. } => *span,
        }))
    }
}

/// `-events-> targets`.
#[derive(Clone, Debug, PartialEq)]
pub struct Hop {
    pub events: List,
    pub targets: List,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Guard {
    pub condition: Expression,
    /// From `when` on.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Update {
    Assignment {
        place: Expression,
        value: Expression,
    },
    /// `all(i in D: …)`.
    Each {
        binders: Binders,
        updates: Vec<Update>,
        span: Span,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Variables {
    pub names: List,
    pub domain: Expression,
    pub first: Option<Expression>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Definition {
    pub name: Name,
    pub body: DefinitionBody,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum DefinitionBody {
    Const(Expression),
    Let {
        parameters: Vec<Name>,
        body: Expression,
    },
    /// A range, or another domain's name.
    Type(Expression),
    Enumeration(Vec<Name>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Secret {
    pub name: Option<IndexedName>,
    pub body: SecretBody,
}

#[derive(Clone, Debug, PartialEq)]
pub enum SecretBody {
    Condition(Expression),
    Value { parts: Vec<Expression>, among: Option<Expression>, guard: Option<Guard>, span: Span },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Intruder {
    pub name: IndexedName,
    pub sights: Vec<Sight>,
}

/// Events that an intruder sees, each as itself or all as one `alias`.
#[derive(Clone, Debug, PartialEq)]
pub struct Sight {
    pub events: List,
    pub alias: Option<IndexedName>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Instance {
    pub name: IndexedName,
    pub template: Name,
    pub arguments: List,
    /// The word `monitor`, if it starts with that.
    pub monitor: Option<Span>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Check {
    pub label: Option<IndexedName>,
    pub negated: bool,
    pub question: Question,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Question {
    Opacity {
        property: Property,
        /// The digits of K, or the word `max`.
        bound: Option<Span>,
        watched: Watched,
    },
    Reachable(Expression),
    Noninterference(Watched),
    Leakage {
        is_shannon: bool,
        most_bits: Option<Expression>,
        watched: Watched,
        within: Option<Expression>,
    },
    Diagnosable {
        fault: Expression,
        observer: Option<IndexedName>,
        within: Option<Expression>,
    },
    Nonblocking(Option<Expression>),
}

/// What follows `of`, `except` and `against`.
#[derive(Clone, Debug, PartialEq)]
pub struct Watched {
    pub secret: Option<IndexedName>,
    pub released: Vec<Expression>,
    pub intruder: Option<IndexedName>,
}
