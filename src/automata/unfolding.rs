//! A product as something to search, holding only the states that the search has asked about.

use smallvec::SmallVec;

use super::graph::{Edge, Graph, Nfa};
use crate::base::budget::{Limit, Meter};
use crate::base::rows::LazyRows;
use crate::model::{Signal, StateId, System};

pub struct Unfolding<'s, 'm> {
    pub system: &'s mut System<'m>,
    moves: MoveTable,
    meter: Meter,
}

impl<'s, 'm> Unfolding<'s, 'm> {
    pub fn new(system: &'s mut System<'m>) -> Self {
        Self { meter: system.budget.meter(), system, moves: MoveTable::default() }
    }
}

impl Nfa for Unfolding<'_, '_> {
    fn explore(&mut self, state: StateId) -> Result<(), Limit> {
        if self.moves.has(state) {
            return Ok(());
        }
        self.system.explore(state)?;
        let moves = self.system.moves(state).iter();
        self.moves.insert(state, moves.map(|step| (self.system.signal(step.event), step.target)));
        self.meter.track(self.moves.bytes())
    }

    fn observed(&self, state: StateId) -> &[Edge] {
        self.moves.observed(state)
    }

    fn hidden(&self, state: StateId) -> &[StateId] {
        self.moves.hidden(state)
    }

    fn is_secret(&self, state: StateId) -> bool {
        self.system.is_secret(state)
    }

    fn initial(&self) -> &[StateId] {
        self.system.initial()
    }

    fn signal_count(&self) -> usize {
        self.system.signal_count()
    }

    fn graph(&self) -> Option<&Graph> {
        None
    }
}

/// The observed and the hidden moves of states that are explored in any order.
#[derive(Default)]
pub struct MoveTable {
    observed: LazyRows<Edge>,
    hidden: LazyRows<StateId>,
}

impl MoveTable {
    pub fn has(&self, state: StateId) -> bool {
        self.observed.has(state.index())
    }

    pub fn insert(&mut self, state: StateId, moves: impl Iterator<Item = (Option<Signal>, StateId)>) {
        let mut hidden = SmallVec::<[StateId; 8]>::new();
        let observed = moves.filter_map(|(signal, target)| {
            hidden.extend(signal.is_none().then_some(target));
            Some(Edge { signal: signal?, target })
        });
        self.observed.insert(state.index(), observed);
        self.hidden.insert(state.index(), hidden);
    }

    pub fn observed(&self, state: StateId) -> &[Edge] {
        self.observed.row(state.index())
    }

    pub fn hidden(&self, state: StateId) -> &[StateId] {
        self.hidden.row(state.index())
    }

    pub fn len(&self) -> usize {
        self.observed.size() + self.hidden.size()
    }

    pub fn bytes(&self) -> usize {
        self.observed.bytes() + self.hidden.bytes()
    }
}
