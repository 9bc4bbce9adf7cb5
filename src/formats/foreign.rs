//! What every reader produces.

use rustc_hash::FxHashSet;

use super::refusal::{Result, malformed};
use crate::base::wording::code;
use crate::model::{Clause, Domain, Enumeration, EventId, Names, Rule, StateId, Transition};
use crate::source::{Span, normalised};

#[derive(Default)]
pub struct Foreign {
    pub automata: Vec<ForeignAutomaton>,
    /// Events that the file declares outside its automata.
    pub unused: ForeignAutomaton,
    pub data: ForeignData,
    /// The names that `--const` can replace.
    pub constants: Vec<String>,
}

/// The variables of a file. In its expressions, an id is a position in the file's own lists.
#[derive(Default)]
pub struct ForeignData {
    pub variables: Vec<ForeignVariable>,
    pub enumerations: Vec<(Enumeration, Span)>,
    pub initially: Vec<Clause>,
    /// A marked state meets all of these, and each automaton is in a marked state of its own.
    pub marked: Vec<Clause>,
}

pub struct ForeignVariable {
    pub name: String,
    pub span: Span,
    pub domain: Domain,
    pub initial: Option<i64>,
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
    /// Those that have a probability. They are not among the others.
    pub weighted: Vec<(Transition, f64, Span)>,
    pub rules: Vec<Rule>,
    /// Whether its format cannot mark states. Otherwise an automaton that marks none is never marked.
    pub lacks_marking: bool,
}

#[derive(Clone, Copy, Default)]
pub struct ForeignState {
    pub span: Span,
    pub initial: Option<Span>,
    pub is_marked: bool,
    pub is_secret: bool,
    /// The probability of starting here, if the file gives one.
    pub prior: Option<f64>,
}

#[derive(Clone, Copy, Default)]
pub struct ForeignEvent {
    pub span: Span,
    /// The first place that calls it observable, and the first that calls it unobservable.
    pub seen: Option<Span>,
    pub hidden: Option<Span>,
    pub controllable: Option<bool>,
}

/// What one place in the file says about whether an event is observable.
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

impl Foreign {
    /// Keeps those of the events that no automaton knows.
    pub fn add_unused<'a>(&mut self, events: impl Iterator<Item = (&'a str, ForeignEvent)>) {
        let known: FxHashSet<&str> =
            self.automata.iter().flat_map(|automaton| automaton.event_names.strings()).collect();
        for (name, event) in events.filter(|(name, _)| !known.contains(name)) {
            self.unused.add_event(name, event);
        }
    }

    pub fn has_data(&self) -> bool {
        !self.data.variables.is_empty() || self.automata.iter().any(|automaton| !automaton.rules.is_empty())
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
            return Err(error.also(self.states[id.index()].span, "the first is here"));
        }
        Ok(id)
    }

    /// Adds the event with all its flags.
    pub fn add_event(&mut self, name: &str, event: ForeignEvent) -> EventId {
        let id = self.event(name, event.span);
        self.events[id.index()] = event;
        id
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
