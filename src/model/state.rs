//! A state of the whole model, as plain data.

use super::id::{AutomatonId, Component, StateId, VariableId};

/// Whatever an expression can be read in.
pub trait Valuation {
    fn location(&self, automaton: AutomatonId) -> StateId;
    fn value(&self, variable: VariableId) -> i64;

    /// Only a `reachable` check asks, and [`Stepper::holds`](super::Stepper::holds) answers it.
    fn is_deadlock(&self) -> bool {
        unreachable!("`deadlock` is read only where the model's moves are at hand")
    }

    /// Only `--keeping` asks.
    fn shown(&self) -> &State {
        unreachable!("`shown` is read only beside a second state")
    }

    /// Only the condition of `some` asks.
    fn candidate(&self) -> i64 {
        unreachable!("the value that `some` tries is read only while a step is taken")
    }

    /// A variable's value, or the id of an automaton's state.
    fn component(&self, component: Component) -> i64 {
        match component {
            Component::Automaton(automaton) => self.location(automaton).index() as i64,
            Component::Variable(variable) => self.value(variable),
        }
    }
}

/// The default has no automata and no variables, and serves to read constants in.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct State {
    /// For each automaton.
    pub locations: Box<[StateId]>,
    /// For each variable, the flags of `happened` included.
    pub values: Box<[i64]>,
}

impl State {
    pub fn set(&mut self, component: Component, number: i64) {
        match component {
            Component::Automaton(automaton) => self.locations[automaton.index()] = StateId::new(number as usize),
            Component::Variable(variable) => self.values[variable.index()] = number,
        }
    }
}

impl Valuation for State {
    #[inline]
    fn location(&self, automaton: AutomatonId) -> StateId {
        self.locations[automaton.index()]
    }

    #[inline]
    fn value(&self, variable: VariableId) -> i64 {
        self.values[variable.index()]
    }
}
