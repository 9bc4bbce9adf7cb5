//! A product as something to search, holding only the states that the search has asked about.

use std::ops::Range;

use super::graph::{Edge, Graph, Space};
use crate::budget::{Limit, Meter, bytes_of};
use crate::model::{StateId, System};

pub struct Unfolding<'s, 'm> {
    pub system: &'s mut System<'m>,
    explored: Vec<Option<Moves>>,
    observed: Vec<Edge>,
    hidden: Vec<StateId>,
    meter: Meter,
}

#[derive(Clone)]
struct Moves {
    observed: Range<u32>,
    hidden: Range<u32>,
}

impl<'s, 'm> Unfolding<'s, 'm> {
    pub fn new(system: &'s mut System<'m>) -> Self {
        Self { meter: system.budget.meter(), system, explored: Vec::new(), observed: Vec::new(), hidden: Vec::new() }
    }

    fn moves(&self, state: StateId) -> &Moves {
        self.explored[state.index()].as_ref().expect("a state is explored before its moves are read")
    }
}

impl Space for Unfolding<'_, '_> {
    fn explore(&mut self, state: StateId) -> Result<(), Limit> {
        if self.explored.get(state.index()).is_some_and(Option::is_some) {
            return Ok(());
        }
        self.system.explore(state)?;
        let (observed, hidden) = (self.observed.len() as u32, self.hidden.len() as u32);
        for step in self.system.moves(state) {
            match self.system.signal(step.event) {
                Some(signal) => self.observed.push(Edge { signal, target: step.target }),
                None => self.hidden.push(step.target),
            }
        }
        self.explored.resize(self.system.len(), None);
        self.explored[state.index()] =
            Some(Moves { observed: observed..self.observed.len() as u32, hidden: hidden..self.hidden.len() as u32 });
        let bytes = bytes_of(&self.explored) + bytes_of(&self.observed) + bytes_of(&self.hidden);
        if bytes == self.meter.bytes() { Ok(()) } else { self.meter.update(bytes) }
    }

    fn observed(&self, state: StateId) -> &[Edge] {
        let Range { start, end } = self.moves(state).observed;
        &self.observed[start as usize..end as usize]
    }

    fn hidden(&self, state: StateId) -> &[StateId] {
        let Range { start, end } = self.moves(state).hidden;
        &self.hidden[start as usize..end as usize]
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
