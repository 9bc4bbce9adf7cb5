use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use super::{AutomatonId, Model, StateId};
use crate::source::Span;

/// The states in which any of the clauses holds.
#[derive(Default)]
pub struct Secret {
    pub name: Option<String>,
    pub clauses: Vec<Clause>,
}

pub struct Clause {
    pub condition: Condition,
    pub span: Span,
}

pub enum Condition {
    /// The automaton is in one of these states, which are sorted.
    In(AutomatonId, SmallVec<[StateId; 4]>),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

impl Secret {
    /// The name of the secret that an imported file's marked states become.
    pub const MARKED: &str = "marked";

    pub fn test(&self, model: &Model) -> SecretTest<'_> {
        let mut states: Vec<_> =
            (0..model.automata.len()).map(|index| (AutomatonId::new(index), FixedBitSet::new())).collect();
        let mut conditions = Vec::new();
        for clause in &self.clauses {
            match &clause.condition {
                Condition::In(automaton, members) => {
                    states[automaton.index()].1.extend(members.iter().map(|state| state.index()))
                }
                compound => conditions.push(compound),
            }
        }
        states.retain(|(_, members)| !members.is_empty());
        SecretTest { states, conditions }
    }
}

/// A secret in a form that is quick to test, however long its list of states.
pub struct SecretTest<'a> {
    /// For each automaton that has any, the states that are secret on their own.
    states: Vec<(AutomatonId, FixedBitSet)>,
    conditions: Vec<&'a Condition>,
}

impl SecretTest<'_> {
    #[inline]
    pub fn holds(&self, state_of: impl Fn(AutomatonId) -> StateId) -> bool {
        self.culprit(&state_of).is_some() || self.conditions.iter().any(|condition| condition.holds(&state_of))
    }

    /// An automaton whose state is secret on its own.
    #[inline]
    pub fn culprit(&self, state_of: impl Fn(AutomatonId) -> StateId) -> Option<AutomatonId> {
        self.states
            .iter()
            .find(|(automaton, states)| states.contains(state_of(*automaton).index()))
            .map(|&(automaton, _)| automaton)
    }
}

impl Condition {
    pub fn holds(&self, state_of: &impl Fn(AutomatonId) -> StateId) -> bool {
        match self {
            Self::In(automaton, states) => states.binary_search(&state_of(*automaton)).is_ok(),
            Self::Not(inner) => !inner.holds(state_of),
            Self::All(parts) => parts.iter().all(|part| part.holds(state_of)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(state_of)),
        }
    }
}
