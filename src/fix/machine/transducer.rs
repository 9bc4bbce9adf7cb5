//! A supervisor or a filter: a deterministic automaton that answers each signal.

use super::compatible;
use crate::automata::{Transition, minimised};
use crate::base::budget::{Budget, Limit};
use crate::base::id::id;
use crate::base::interner::Interner;
use crate::base::rows::Rows;
use crate::model::Signal;

id!(MachineState);
id!(WordId);

/// Its first state is the initial one. A signal that cannot occur in a state may have no edge there.
#[derive(Default)]
pub struct Machine {
    /// For each state, sorted by signal.
    pub edges: Rows<Edge>,
    pub words: Interner<WordId, Signal>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Edge {
    pub sees: Signal,
    /// What a filter shows. A supervisor's word is empty.
    pub shows: WordId,
    /// `None` where a supervisor blocks the signal.
    pub to: Option<MachineState>,
}

impl Transition for Edge {
    /// The last part says whether the signal is allowed.
    type Label = (Signal, WordId, bool);

    fn label(self) -> Self::Label {
        (self.sees, self.shows, self.to.is_some())
    }

    fn target(self) -> Option<usize> {
        self.to.map(MachineState::index)
    }

    fn with_target(self, target: usize) -> Self {
        Self { to: Some(MachineState::new(target)), ..self }
    }
}

impl Machine {
    /// One that gives the same answers to all that can occur, and in which no two states behave alike.
    pub fn minimised(self, budget: &Budget) -> Result<Self, Limit> {
        let mut meter = budget.meter();
        meter.update(3 * self.edges.bytes() + 64 * self.len())?;
        Ok(Self { edges: minimised(&compatible::merge(&self.edges, budget)?, budget)?, ..self })
    }

    pub fn len(&self) -> usize {
        self.edges.len()
    }

    pub fn word(&self, edge: &Edge) -> &[Signal] {
        self.words.get(edge.shows)
    }

    pub fn edge(&self, state: MachineState, signal: Signal) -> Option<&Edge> {
        let edges = self.edges.row(state.index());
        edges.binary_search_by_key(&signal, |edge| edge.sees).ok().map(|position| &edges[position])
    }
}
