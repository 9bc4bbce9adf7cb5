//! Deterministic automata in which a missing transition blocks, and one state is the goal.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::base::id::id;
use crate::base::rows::Rows;
use crate::engine::modular::effort::{Effort, Halt};
use crate::model::StateId;

id!(
    /// A label of one automaton's transitions. It stands for any number of symbols that act alike there.
    Letter
);

/// The search ends here, so this state has no row.
pub const GOAL: StateId = StateId::new(u32::MAX as usize);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge {
    pub letter: Letter,
    pub target: StateId,
}

/// Every state is reachable. It starts in state 0, or at the goal if it has no states.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Dfa {
    /// For each state, sorted.
    pub rows: Rows<Edge>,
    pub letters: usize,
}

impl Dfa {
    /// From each state's transitions, as letters and targets.
    pub fn new<R>(letters: usize, rows: impl IntoIterator<Item = R>) -> Self
    where
        R: IntoIterator<Item = (Letter, StateId)>,
    {
        let mut dfa = Self { rows: Rows::default(), letters };
        for row in rows {
            let mut edges: Vec<Edge> = row.into_iter().map(|(letter, target)| Edge { letter, target }).collect();
            edges.sort_unstable();
            dfa.rows.push(edges);
        }
        dfa
    }

    pub fn initial(&self) -> StateId {
        if self.states() == 0 { GOAL } else { StateId::new(0) }
    }

    pub fn states(&self) -> usize {
        self.rows.len()
    }

    /// States and transitions together.
    pub fn size(&self) -> usize {
        self.rows.len() + self.rows.items().len()
    }

    #[inline]
    pub fn edges(&self, state: StateId) -> &[Edge] {
        self.rows.row(state.index())
    }

    #[inline]
    pub fn after(&self, state: StateId, letter: Letter) -> Option<StateId> {
        let edges = self.edges(state);
        edges.binary_search_by_key(&letter, |edge| edge.letter).ok().map(|position| edges[position].target)
    }

    pub fn has_goal(&self) -> bool {
        self.states() == 0 || self.rows.items().iter().any(|edge| edge.target == GOAL)
    }
}

/// Numbers the states of an automaton as they are met, and takes their transitions in that order.
pub struct Builder<S> {
    ids: FxHashMap<S, StateId>,
    states: Vec<S>,
    row: Vec<Edge>,
    dfa: Dfa,
}

/// The work of finding a state in the table, and the bytes of an entry beside the state's own.
const LOOK_UP: usize = 6;
const ENTRY_BYTES: usize = 64;

impl<S: Clone + Eq + Hash> Builder<S> {
    pub fn new(initial: S, letters: usize) -> Self {
        let ids = FxHashMap::from_iter([(initial.clone(), StateId::new(0))]);
        Self { ids, states: vec![initial], row: Vec::new(), dfa: Dfa { rows: Rows::default(), letters } }
    }

    /// The state whose transitions are due, unless all are done.
    pub fn current(&self) -> Option<S> {
        self.states.get(self.dfa.states()).cloned()
    }

    /// Adds a transition to a state that takes so many bytes on the heap.
    pub fn add(&mut self, letter: Letter, target: S, bytes: usize, effort: &mut Effort) -> Result<(), Halt> {
        let fresh = StateId::new(self.states.len());
        let id = *self.ids.entry(target.clone()).or_insert(fresh);
        if id == fresh {
            self.states.push(target);
            effort.hold(ENTRY_BYTES + bytes);
        }
        self.row.push(Edge { letter, target: id });
        effort.spend(LOOK_UP + bytes / 8)
    }

    pub fn add_goal(&mut self, letter: Letter) {
        self.row.push(Edge { letter, target: GOAL });
    }

    /// Completes the current state.
    pub fn end_state(&mut self, effort: &mut Effort) {
        effort.hold(2 * size_of_val(&self.row[..]));
        self.row.sort_unstable();
        self.dfa.rows.push(self.row.drain(..));
    }

    pub fn finish(self, effort: &Effort) -> Dfa {
        effort.budget().count_sets(self.states.len());
        self.dfa
    }
}
