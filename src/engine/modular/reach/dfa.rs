//! Deterministic automata in which a missing transition blocks, and one state is the goal.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::automata::Transition;
use crate::base::budget::{Budget, Limit, Meter};
use crate::base::id::id;
use crate::base::rows::Rows;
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

impl Transition for Edge {
    type Label = Letter;

    fn label(self) -> Letter {
        self.letter
    }

    fn target(self) -> Option<usize> {
        (self.target != GOAL).then_some(self.target.index())
    }

    fn with_target(self, target: usize) -> Self {
        Self { target: StateId::new(target), ..self }
    }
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
    meter: Meter,
}

/// The work of finding a state in the table.
const LOOK_UP: u64 = 6;

impl<S: Copy + Eq + Hash> Builder<S> {
    pub fn new(initial: S, letters: usize, budget: &Budget) -> Self {
        let (ids, dfa) = (FxHashMap::from_iter([(initial, StateId::new(0))]), Dfa { rows: Rows::default(), letters });
        Self { ids, states: vec![initial], row: Vec::new(), dfa, meter: budget.meter() }
    }

    /// The state whose transitions are due, unless all are done.
    pub fn current(&self) -> Option<S> {
        self.states.get(self.dfa.states()).copied()
    }

    pub fn add(&mut self, letter: Letter, target: S) {
        let fresh = StateId::new(self.states.len());
        let id = *self.ids.entry(target).or_insert(fresh);
        if id == fresh {
            self.states.push(target);
        }
        self.row.push(Edge { letter, target: id });
    }

    pub fn add_goal(&mut self, letter: Letter) {
        self.row.push(Edge { letter, target: GOAL });
    }

    /// Completes the current state.
    pub fn end_state(&mut self) -> Result<(), Limit> {
        self.meter.budget().spend(LOOK_UP * self.row.len() as u64)?;
        self.row.sort_unstable();
        self.dfa.rows.push(self.row.drain(..));
        self.meter.track(self.dfa.rows.bytes() + self.ids.capacity() * 2 * size_of::<(S, StateId)>())
    }

    pub fn finish(self) -> Dfa {
        self.meter.budget().count_sets(self.states.len());
        self.dfa
    }
}
