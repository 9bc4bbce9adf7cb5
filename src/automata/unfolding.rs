//! A product as something to search, holding only the states that the search has asked about.

use std::ops::Range;

use super::graph::{Edge, Graph, Nfa};
use crate::base::budget::{Limit, Meter, bytes_of};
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
    explored: Vec<Option<Ranges>>,
    observed: Vec<Edge>,
    hidden: Vec<StateId>,
}

#[derive(Clone)]
struct Ranges {
    observed: Range<u32>,
    hidden: Range<u32>,
}

impl MoveTable {
    pub fn has(&self, state: StateId) -> bool {
        self.explored.get(state.index()).is_some_and(Option::is_some)
    }

    pub fn insert(&mut self, state: StateId, moves: impl Iterator<Item = (Option<Signal>, StateId)>) {
        let (observed, hidden) = (self.observed.len() as u32, self.hidden.len() as u32);
        for (signal, target) in moves {
            match signal {
                Some(signal) => self.observed.push(Edge { signal, target }),
                None => self.hidden.push(target),
            }
        }
        if state.index() >= self.explored.len() {
            self.explored.resize(state.index() + 1, None);
        }
        self.explored[state.index()] =
            Some(Ranges { observed: observed..self.observed.len() as u32, hidden: hidden..self.hidden.len() as u32 });
    }

    pub fn observed(&self, state: StateId) -> &[Edge] {
        let Range { start, end } = self.ranges(state).observed;
        &self.observed[start as usize..end as usize]
    }

    pub fn hidden(&self, state: StateId) -> &[StateId] {
        let Range { start, end } = self.ranges(state).hidden;
        &self.hidden[start as usize..end as usize]
    }

    pub fn len(&self) -> usize {
        self.observed.len() + self.hidden.len()
    }

    pub fn bytes(&self) -> usize {
        bytes_of(&self.explored) + bytes_of(&self.observed) + bytes_of(&self.hidden)
    }

    fn ranges(&self, state: StateId) -> &Ranges {
        self.explored[state.index()].as_ref().expect("a state is explored before its moves are read")
    }
}
