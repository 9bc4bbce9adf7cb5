//! What a search asks of its direction, and the scratch space that they share.

use crate::automata::{Nfa, SetId, Store, Subsets};
use crate::base::budget::{Budget, Limit, Meter, bytes_of};
use crate::model::{Signal, StateId};

/// Which side of the window a node is on. The window is the end of the observation, from the step
/// whose secret is at stake.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Outside,
    Inside,
}

#[derive(Clone, Copy, Debug)]
pub struct Pair {
    pub phase: Phase,
    pub alibis: SetId,
    /// The events observed inside the window, or 0 outside it.
    pub depth: u32,
}

impl Pair {
    pub fn outside(alibis: SetId) -> Self {
        Self { phase: Phase::Outside, alibis, depth: 0 }
    }

    pub fn inside(alibis: SetId, depth: u32) -> Self {
        Self { phase: Phase::Inside, alibis, depth }
    }
}

pub trait Direction<S> {
    const IS_FORWARD: bool;

    fn roots(&mut self, space: &mut S, subsets: &mut Subsets, children: &mut Children) -> Result<(), Limit>;

    fn successors(
        &mut self,
        space: &mut S,
        subsets: &mut Subsets,
        pair: Pair,
        outgoing: &Outgoing,
        children: &mut Children,
    ) -> Result<(), Limit>;

    fn reveals(&self, store: &Store, pair: Pair, real: &[StateId]) -> bool;
}

/// The moves of a node's real states, by signal.
pub struct Outgoing {
    /// Sorted.
    pub signals: Vec<Signal>,
    targets: Vec<Vec<StateId>>,
}

impl Outgoing {
    pub fn new(signals: usize) -> Self {
        Self { signals: Vec::new(), targets: vec![Vec::new(); signals] }
    }

    /// Returns the work done.
    pub fn collect(&mut self, space: &impl Nfa, states: &[StateId]) -> u64 {
        for signal in self.signals.drain(..) {
            self.targets[signal.index()].clear();
        }
        let mut work = 0;
        for &state in states {
            let edges = space.observed(state);
            work += 4 + 2 * edges.len() as u64;
            for edge in edges {
                let targets = &mut self.targets[edge.signal.index()];
                if targets.is_empty() {
                    self.signals.push(edge.signal);
                }
                targets.push(edge.target);
            }
        }
        self.signals.sort_unstable();
        work
    }

    pub fn targets(&self, signal: Signal) -> &[StateId] {
        &self.targets[signal.index()]
    }
}

/// The pairs that follow from one node.
pub struct Children {
    pairs: Vec<(Option<Signal>, Pair, std::ops::Range<usize>)>,
    real: Vec<StateId>,
    meter: Meter,
}

impl Children {
    pub fn new(budget: &Budget) -> Self {
        Self { pairs: Vec::new(), real: Vec::new(), meter: budget.meter() }
    }

    /// A pair with no real state is no pair.
    #[inline]
    pub fn add(
        &mut self,
        signal: Option<Signal>,
        pair: Pair,
        real: &[StateId],
        is_wanted: impl Fn(StateId) -> bool,
    ) -> Result<(), Limit> {
        const NEGLIGIBLE: usize = 1 << 20;
        let start = self.real.len();
        self.real.extend(real.iter().copied().filter(|&state| is_wanted(state)));
        if self.real.len() > start {
            self.pairs.push((signal, pair, start..self.real.len()));
        }
        let bytes = bytes_of(&self.real);
        if bytes > NEGLIGIBLE && bytes > self.meter.bytes() { self.meter.update(bytes) } else { Ok(()) }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Option<Signal>, Pair, &[StateId])> {
        self.pairs.iter().map(|(signal, pair, real)| (*signal, *pair, &self.real[real.clone()]))
    }

    pub fn clear(&mut self) {
        self.pairs.clear();
        self.real.clear();
    }
}
