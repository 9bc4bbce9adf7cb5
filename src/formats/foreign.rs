//! What every reader produces.

use super::refusal::{Result, malformed};
use crate::model::{EventId, Names, StateId, Transition};
use crate::source::{Span, normalised};
use crate::wording::code;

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
        let seen = match (self.seen, self.hidden) {
            // An event that the file says nothing about is observable.
            (None, None) => Some(self.span),
            (seen, _) => seen,
        };
        let seen = seen.map(|span| Flag { is_observable: true, span });
        let hidden = self.hidden.map(|span| Flag { is_observable: false, span });
        seen.into_iter().chain(hidden)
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
