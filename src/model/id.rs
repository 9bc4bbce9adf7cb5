//! The numbers by which the parts of a model refer to each other.

use crate::base::id::id;

id!(
    /// A state of one automaton, or of a [`System`](super::System).
    StateId
);
id!(EventId);
id!(
    /// What an intruder sees of an event. Events that look alike share one.
    Signal
);
id!(AutomatonId);
id!(VariableId);
id!(EnumerationId);
id!(SecretId);
id!(IntruderId);

/// One of the things that a state of the model is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Component {
    Automaton(AutomatonId),
    Variable(VariableId),
}
