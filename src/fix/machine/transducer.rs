//! A supervisor or a filter: a deterministic automaton that answers each signal.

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

impl Edge {
    /// All of it but its target.
    pub fn label(&self) -> (Signal, WordId, bool) {
        (self.sees, self.shows, self.to.is_some())
    }
}

impl Machine {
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

/// Numbers things in the order in which they are met, which makes a walk over them breadth first.
pub struct Numbering {
    numbers: Vec<Option<MachineState>>,
    pub order: Vec<usize>,
}

impl Numbering {
    pub fn starting_at(first: usize) -> Self {
        let mut numbering = Self { numbers: Vec::new(), order: Vec::new() };
        numbering.number(first);
        numbering
    }

    pub fn number(&mut self, index: usize) -> MachineState {
        if index >= self.numbers.len() {
            self.numbers.resize(2 * index + 1, None);
        }
        *self.numbers[index].get_or_insert_with(|| {
            self.order.push(index);
            MachineState::new(self.order.len() - 1)
        })
    }
}

/// The reachable part of the machine whose states are classes, each of which has one member's edges.
pub fn quotient<'a>(class_of: impl Fn(usize) -> usize, edges_of: impl Fn(usize) -> &'a [Edge]) -> Rows<Edge> {
    let (mut numbering, mut rows) = (Numbering::starting_at(class_of(0)), Rows::default());
    while let Some(&class) = numbering.order.get(rows.len()) {
        let renumbered = |edge: &Edge| Edge { to: edge.to.map(|to| numbering.number(class_of(to.index()))), ..*edge };
        rows.push(edges_of(class).iter().map(renumbered));
    }
    rows
}
