//! What every reader produces, and the refusals that they share.

use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::model::{EventId, Names, StateId, Transition};
use crate::source::{Span, normalised};
use crate::wording::{code, grouped};

pub type Result<T> = std::result::Result<T, Box<Diagnostic>>;

#[derive(Default)]
pub struct Foreign {
    pub automata: Vec<ForeignAutomaton>,
    /// Events that the file declares outside its automata.
    pub unused: ForeignAutomaton,
}

#[derive(Default)]
pub struct ForeignAutomaton {
    /// Only formats that hold several automata name them.
    pub name: Option<(String, Span)>,
    pub state_names: Names<StateId>,
    pub states: Vec<ForeignState>,
    pub event_names: Names<EventId>,
    pub events: Vec<ForeignEvent>,
    /// Each with the place of its event.
    pub transitions: Vec<(Transition, Span)>,
}

#[derive(Clone, Copy, Default)]
pub struct ForeignState {
    pub span: Span,
    pub initial: Option<Span>,
    pub is_marked: bool,
    pub is_secret: bool,
}

#[derive(Clone, Copy, Default)]
pub struct ForeignEvent {
    pub span: Span,
    /// The first place that calls it observable, and the first that calls it unobservable.
    pub seen: Option<Span>,
    pub hidden: Option<Span>,
    pub controllable: Option<bool>,
}

/// One place's word on whether an event is observable.
#[derive(Clone, Copy)]
pub struct Flag {
    pub is_observable: bool,
    pub span: Span,
}

impl ForeignEvent {
    /// Two flags if the file contradicts itself, which the importing scope may settle.
    pub fn flags(&self) -> impl Iterator<Item = Flag> {
        let seen = self.seen.or(self.hidden.is_none().then_some(self.span));
        let flag = |is_observable| move |span| Flag { is_observable, span };
        seen.map(flag(true)).into_iter().chain(self.hidden.map(flag(false)))
    }
}

impl From<ForeignAutomaton> for Foreign {
    fn from(automaton: ForeignAutomaton) -> Self {
        Self { automata: vec![automaton], ..Self::default() }
    }
}

impl ForeignAutomaton {
    /// The state of this name, which is added if it is new.
    pub fn state(&mut self, name: &str, span: Span) -> StateId {
        let id = self.state_names.intern(&normalised(name));
        if id.index() == self.states.len() {
            self.states.push(ForeignState { span, ..ForeignState::default() });
        }
        id
    }

    /// Adds a state that must be new: two states that went by one name would silently become one.
    pub fn new_state(&mut self, name: &str, span: Span) -> Result<StateId> {
        let known = self.states.len();
        let id = self.state(name, span);
        if id.index() < known {
            let error = malformed(span, format!("two states go by the name {}", code(name)), "rename one of them");
            return Err(error.also(self.states[id.index()].span, "the first is here").into());
        }
        Ok(id)
    }

    /// The event of this name, which is added if it is new.
    pub fn event(&mut self, name: &str, span: Span) -> EventId {
        let id = self.event_names.intern(&normalised(name));
        if id.index() == self.events.len() {
            self.events.push(ForeignEvent { span, ..ForeignEvent::default() });
        }
        id
    }
}

pub fn malformed(span: Span, message: impl Into<String>, help: impl Into<String>) -> Box<Diagnostic> {
    Diagnostic::new(Code::MalformedFile, span, message).help(help).into()
}

/// The indices of libFAUDES' `Consecutive` ranges, counted over a file to keep them within the limit.
#[derive(Default)]
pub struct Ranges {
    total: u64,
}

impl Ranges {
    pub fn indices(&mut self, first: u64, last: u64, span: Span) -> Result<std::ops::RangeInclusive<u64>> {
        if first > last {
            return Err(malformed(span, "this range of states runs backwards", "put the smaller index first"));
        }
        self.total = self.total.saturating_add(last - first).saturating_add(1);
        if self.total > limits::NAMES {
            let message =
                format!("the ranges in this file have more states than the limit of {}", grouped(limits::NAMES));
            return Err(Diagnostic::new(Code::TooLarge, span, message).into());
        }
        Ok(first..=last)
    }
}

/// The kinds of feature in a file that would change its behaviour and that we lack.
#[derive(Default)]
pub struct Unsupported {
    kinds: Vec<(String, Span)>,
}

impl Unsupported {
    pub fn add(&mut self, kind: &str, span: Span) {
        const KINDS_KEPT: usize = 24;
        if self.kinds.len() < KINDS_KEPT && self.kinds.iter().all(|(known, _)| known != kind) {
            self.kinds.push((kind.into(), span));
        }
    }

    pub fn refuse(self, help: &str) -> Result<()> {
        let Some(((first, span), others)) = self.kinds.split_first() else { return Ok(()) };
        let kinds: Vec<&str> = self.kinds.iter().map(|(kind, _)| kind.as_str()).collect();
        let message = format!("this file uses what desc cannot model: {}", kinds.join(", "));
        let error = Diagnostic::new(Code::UnsupportedFeature, *span, message).label(first).help(help);
        Err(others.iter().take(5).fold(error, |error, (kind, span)| error.also(*span, kind)).into())
    }
}
