//! The engine's view of a system: moves labelled with what the intruder sees, and nothing else.

use super::bits;
use crate::base::budget::Limit;
use crate::base::rows::Rows;
use crate::model::{Queue, Signal, StateId, System};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge {
    pub signal: Signal,
    pub target: StateId,
}

/// Something to search: a [`Graph`], or a product that unfolds as it is looked at.
pub trait Nfa {
    /// Must precede any question about the state's moves.
    fn explore(&mut self, state: StateId) -> Result<(), Limit>;
    fn observed(&self, state: StateId) -> &[Edge];
    fn hidden(&self, state: StateId) -> &[StateId];
    fn is_secret(&self, state: StateId) -> bool;
    fn initial(&self) -> &[StateId];
    fn signal_count(&self) -> usize;
    /// The whole graph, if it is known.
    fn graph(&self) -> Option<&Graph>;
}

pub struct Graph {
    pub observed: Rows<Edge>,
    pub hidden: Rows<StateId>,
    pub initial: Vec<StateId>,
    pub signal_count: usize,
    /// Bitsets over the states.
    pub secret: Vec<u64>,
    pub has_hidden: Vec<u64>,
}

impl Graph {
    pub fn new(
        observed: Rows<Edge>,
        hidden: Rows<StateId>,
        initial: Vec<StateId>,
        secret: Vec<u64>,
        signal_count: usize,
    ) -> Self {
        let states = (0..hidden.len()).map(StateId::new);
        let has_hidden = bits::from_states(hidden.len(), states.filter(|state| !hidden.row(state.index()).is_empty()));
        Self { observed, hidden, initial, signal_count, secret, has_hidden }
    }

    pub fn without_secret(observed: Rows<Edge>, hidden: Rows<StateId>, initial: Vec<StateId>, signals: usize) -> Self {
        let secret = bits::from_states(hidden.len(), []);
        Self::new(observed, hidden, initial, secret, signals)
    }

    /// The reachable part of a fully explored system. States are renumbered breadth first, so
    /// that states which occur together lie together in memory and in bitsets.
    pub fn of(system: &System) -> Self {
        const UNSEEN: u32 = u32::MAX;
        let mut order = Vec::with_capacity(system.len());
        let mut numbers = vec![UNSEEN; system.len()];
        let mut number = |state: StateId, order: &mut Vec<StateId>| {
            if numbers[state.index()] == UNSEEN {
                numbers[state.index()] = order.len() as u32;
                order.push(state);
            }
            StateId::new(numbers[state.index()] as usize)
        };
        let initial = system.initial().iter().map(|&state| number(state, &mut order)).collect();
        let mut observed = Rows::with_capacity(system.len(), system.move_count());
        let mut hidden = Rows::with_capacity(system.len(), 0);
        while let Some(&state) = order.get(observed.len()) {
            for step in system.moves(state) {
                let target = number(step.target, &mut order);
                match system.signal(step.event) {
                    Some(signal) => observed.add(Edge { signal, target }),
                    None => hidden.add(target),
                }
            }
            observed.end_row();
            hidden.end_row();
        }
        let secret = (0..order.len()).filter(|&index| system.is_secret(order[index])).map(StateId::new);
        Self::new(observed, hidden, initial, bits::from_states(order.len(), secret), system.signal_count())
    }

    /// The same graph with every move turned round. The initial states stay as they are.
    pub fn reversed(&self) -> Self {
        let observed = self
            .observed
            .transposed(|edge| edge.target.index(), |source, edge| Edge { target: StateId::new(source), ..edge });
        let hidden = self.hidden.transposed(StateId::index, |source, _| StateId::new(source));
        Self::new(observed, hidden, self.initial.clone(), self.secret.clone(), self.signal_count)
    }

    /// The states that some secret state leads to, as a bitset.
    pub fn reachable_from_secrets(&self) -> Vec<u64> {
        let (mut queue, mut next) = (Queue::new(self.len()), 0);
        for state in bits::states(&self.secret) {
            queue.push(state);
        }
        while let Some(&state) = queue.states().get(next) {
            self.push_neighbours(state, &mut queue);
            next += 1;
        }
        bits::from_states(self.len(), queue.states().iter().copied())
    }

    /// The targets of all the state's moves.
    #[inline]
    pub fn push_neighbours(&self, state: StateId, queue: &mut Queue) {
        for edge in self.observed.row(state.index()) {
            queue.push(edge.target);
        }
        for &target in self.hidden.row(state.index()) {
            queue.push(target);
        }
    }

    pub fn len(&self) -> usize {
        self.observed.len()
    }

    pub fn states(&self) -> impl ExactSizeIterator<Item = StateId> + Clone + use<> {
        (0..self.len()).map(StateId::new)
    }

    /// States and moves together: the work of one pass over the graph.
    pub fn size(&self) -> u64 {
        (self.len() + self.observed.items().len() + self.hidden.items().len()) as u64
    }

    pub fn bytes(&self) -> usize {
        self.observed.bytes() + self.hidden.bytes()
    }
}

impl Nfa for &Graph {
    #[inline]
    fn explore(&mut self, _: StateId) -> Result<(), Limit> {
        Ok(())
    }

    #[inline]
    fn observed(&self, state: StateId) -> &[Edge] {
        self.observed.row(state.index())
    }

    #[inline]
    fn hidden(&self, state: StateId) -> &[StateId] {
        self.hidden.row(state.index())
    }

    #[inline]
    fn is_secret(&self, state: StateId) -> bool {
        bits::contains(&self.secret, state)
    }

    fn initial(&self) -> &[StateId] {
        &self.initial
    }

    fn signal_count(&self) -> usize {
        self.signal_count
    }

    #[inline]
    fn graph(&self) -> Option<&Graph> {
        Some(self)
    }
}
