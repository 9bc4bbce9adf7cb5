//! What the statements said, before anything is judged.

use std::path::PathBuf;

use lasso::Key;
use rustc_hash::FxHashSet;

use super::numbered::Numbered;
use crate::formats::Flag;
use crate::model::{EventId, Names, StateId, Transition};
use crate::source::Span;
use crate::syntax::{self, Condition, NameRange};

#[derive(Default)]
pub struct Program {
    /// The top level, then each block.
    pub drafts: Vec<Draft>,
    pub definitions: Vec<Definition>,
    pub intruders: Vec<IntruderDraft>,
    pub checks: Vec<CheckDraft>,
    pub secret_override: Option<Condition>,
    pub of: Option<syntax::Name>,
    pub against: Option<syntax::Name>,
    pub damage: Damage,
}

pub const TOP_LEVEL: usize = 0;

/// The top level or one block. Its event ids are its own, since in a template some are parameters.
#[derive(Default)]
pub struct Draft {
    pub states: Table<StateId>,
    pub events: Table<EventId>,
    /// The first so many events are the template's parameters.
    pub parameters: usize,
    /// The parameters in an `events` statement, which it knows even without a transition on them.
    pub listed_parameters: Vec<EventId>,
    pub transitions: Vec<Transition>,
    /// For each transition, where its event is written.
    pub written: Vec<Span>,
    pub initial: Vec<(StateId, Span)>,
    pub observable: Vec<(EventId, Span)>,
    pub unobservable: Vec<(EventId, Span)>,
    pub secrets: Vec<(Option<syntax::Name>, Condition)>,
    /// The states that those name, with ranges spelled out.
    pub secret_size: u64,
    pub foreign: ForeignFacts,
    pub imported: FxHashSet<PathBuf>,
}

/// What files of other tools said in a scope. The scope's own statements take precedence.
#[derive(Default)]
pub struct ForeignFacts {
    pub is_present: bool,
    pub initial: Vec<(StateId, Span)>,
    pub secret: Vec<(StateId, Span)>,
    pub marked: Vec<(StateId, Span)>,
    pub flags: Vec<(EventId, Flag)>,
    pub controllable: Vec<(EventId, bool)>,
}

pub struct Definition {
    pub name: String,
    pub span: Span,
    pub body: Body,
}

pub enum Body {
    Block {
        draft: usize,
    },
    /// The arguments are events of the top level's draft.
    Instance {
        template: syntax::Name,
        arguments: Vec<EventId>,
        span: Span,
    },
}

pub struct IntruderDraft {
    pub name: String,
    pub sights: Vec<SightDraft>,
}

pub struct SightDraft {
    /// An event of the top level's draft.
    pub event: EventId,
    pub span: Span,
    pub alias: Option<syntax::Name>,
}

pub struct CheckDraft {
    pub check: syntax::Check,
    pub span: Span,
    pub is_argument: bool,
}

/// What text that could not be read might have said. Nothing is reported as missing that it may
/// have supplied, so that one slip gives one error.
#[derive(Default)]
pub struct Damage {
    pub names: FxHashSet<String>,
    pub ranges: Vec<NameRange>,
    pub is_present: bool,
    pub hides_anything: bool,
}

impl Damage {
    pub fn garble(&mut self) {
        (self.is_present, self.hides_anything) = (true, true);
    }

    pub fn may_declare(&self, name: &str) -> bool {
        self.hides_anything || self.names.contains(name) || self.ranges.iter().any(|range| range.contains(name))
    }
}

/// The states or events of one scope, interned at their first mention, declared or not.
pub struct Table<K> {
    pub names: Names<K>,
    /// The declaration, or else the first use.
    pub spans: Vec<Span>,
    status: Vec<Status>,
    /// Declared names only.
    numbered: Numbered<K>,
    /// The first few uses of each name that came before any declaration.
    pub early_uses: Vec<(K, Span)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Status {
    Declared,
    Used { times: u8 },
}

const USES_KEPT: u8 = 4;

impl<K: Key> Default for Table<K> {
    fn default() -> Self {
        Self {
            names: Names::default(),
            spans: Vec::new(),
            status: Vec::new(),
            numbered: Numbered::default(),
            early_uses: Vec::new(),
        }
    }
}

impl<K: Key> Table<K> {
    /// Saves the table from growing step by step when its first statement is a long list.
    pub fn expect(&mut self, names: usize) {
        if self.names.is_empty() {
            self.names = Names::with_capacity(names);
        }
    }

    /// Also says whether this is the name's first declaration.
    pub fn declare(&mut self, name: &str, span: Span) -> (K, bool) {
        let id = self.intern(name, span);
        let is_first = !self.is_declared(id);
        if is_first {
            (self.status[id.into_usize()], self.spans[id.into_usize()]) = (Status::Declared, span);
            self.numbered.remember(name, id, self.spans.len());
        }
        (id, is_first)
    }

    #[inline]
    pub fn mention(&mut self, name: &str, span: Span) -> K {
        self.numbered.get(name).unwrap_or_else(|| self.mention_by_name(name, span))
    }

    fn mention_by_name(&mut self, name: &str, span: Span) -> K {
        let id = self.intern(name, span);
        match &mut self.status[id.into_usize()] {
            Status::Declared => self.numbered.remember(name, id, self.spans.len()),
            Status::Used { times: times @ ..USES_KEPT } => {
                *times += 1;
                self.early_uses.push((id, span));
            }
            Status::Used { .. } => {}
        }
        id
    }

    pub fn is_declared(&self, id: K) -> bool {
        self.status[id.into_usize()] == Status::Declared
    }

    pub fn declared(&self) -> impl Iterator<Item = (K, &str)> {
        self.names.iter().filter(|&(id, _)| self.is_declared(id))
    }

    #[inline]
    fn intern(&mut self, name: &str, span: Span) -> K {
        let id = self.names.intern(name);
        if id.into_usize() == self.spans.len() {
            self.spans.push(span);
            self.status.push(Status::Used { times: 0 });
        }
        id
    }
}
