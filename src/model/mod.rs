//! The interned form of a model: automata, secrets, intruders, checks, and their product.

mod automaton;
mod check;
mod intruder;
mod names;
mod product;
mod secret;
mod system;

pub use automaton::{Automaton, Move, Transition};
pub use check::{Check, View};
pub use intruder::Intruder;
pub use names::Names;
pub use secret::{Clause, Condition, Secret};
pub use system::System;

use crate::id::id;
use crate::source::Span;

id!(
    /// A state of one automaton, or of a [`System`].
    StateId
);
id!(EventId);
id!(
    /// What an intruder sees of an event. Events that look alike share one.
    Signal
);
id!(AutomatonId);
id!(SecretId);
id!(IntruderId);

pub struct Model {
    pub event_names: Names<EventId>,
    pub events: Vec<Event>,
    /// Never empty.
    pub automata: Vec<Automaton>,
    /// The first is the unnamed one, which may be empty.
    pub secrets: Vec<Secret>,
    /// The first is the unnamed one, who sees the observable events.
    pub intruders: Vec<Intruder>,
    pub checks: Vec<Check>,
    /// The unnamed secret and intruder, unless the command line chose others.
    pub default_view: View,
}

pub struct Event {
    pub span: Span,
    /// Opacity has no use for this flag of other tools, but `desc convert` passes it on.
    pub controllable: Option<bool>,
}

impl Model {
    /// Whether the automata stand in blocks, so that a state is named by automaton.
    pub fn is_product(&self) -> bool {
        self.automata[0].name.is_some()
    }

    pub fn automaton(&self, id: AutomatonId) -> &Automaton {
        &self.automata[id.index()]
    }

    pub fn secret(&self, id: SecretId) -> &Secret {
        &self.secrets[id.index()]
    }

    pub fn intruder(&self, id: IntruderId) -> &Intruder {
        &self.intruders[id.index()]
    }

    pub fn secret_named(&self, name: &str) -> Option<SecretId> {
        self.secrets.iter().position(|secret| secret.name.as_deref() == Some(name)).map(SecretId::new)
    }

    pub fn is_observable(&self, event: EventId) -> bool {
        self.intruders[0].sees(event).is_some()
    }

    pub fn state_count(&self) -> usize {
        self.automata.iter().map(|automaton| automaton.states.len()).sum()
    }

    pub fn transition_count(&self) -> usize {
        self.automata.iter().map(Automaton::transition_count).sum()
    }
}
