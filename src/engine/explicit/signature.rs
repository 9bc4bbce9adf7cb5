//! The set of a state's moves, with each target replaced by its class.
//!
//! It is a small hash set that is filled anew for each state, so two are compared without sorting either.

use crate::automata::{Edge, Graph, Nfa};
use crate::model::{Signal, StateId};

/// A signal, or none for a hidden move, and a class.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct ClassMove(u64);

impl ClassMove {
    fn hidden(class: u32) -> Self {
        Self(u64::from(class))
    }

    fn observed(signal: Signal, class: u32) -> Self {
        Self((signal.index() as u64 + 1) << 32 | u64::from(class))
    }

    pub fn signal(self) -> Option<Signal> {
        ((self.0 >> 32) as usize).checked_sub(1).map(Signal::new)
    }

    pub fn class(self) -> usize {
        self.0 as u32 as usize
    }

    #[inline]
    fn hash(self) -> u64 {
        let product = (self.0 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        product ^ product >> 29
    }
}

#[derive(Default)]
pub struct Signature {
    /// A slot is in use if it has the present stamp. Only the first `mask + 1` are looked at.
    slots: Vec<(ClassMove, u64)>,
    mask: usize,
    stamp: u64,
    /// Each once.
    pub moves: Vec<ClassMove>,
    /// It does not depend on the order of the moves.
    pub hash: u64,
}

impl Signature {
    #[inline]
    pub fn fill(&mut self, graph: &Graph, state: StateId, classes: &[u32]) {
        let (observed, hidden) = (graph.observed(state), graph.hidden(state));
        // At most an eighth of the slots are in use, so a search seldom goes past the first.
        self.mask = (8 * (observed.len() + hidden.len())).next_power_of_two().max(256) - 1;
        if self.slots.len() <= self.mask {
            self.slots.resize(self.mask + 1, Default::default());
        }
        (self.stamp, self.hash) = (self.stamp + 1, 0);
        self.moves.clear();
        for &Edge { signal, target } in observed {
            self.insert(ClassMove::observed(signal, classes[target.index()]));
        }
        for target in hidden {
            self.insert(ClassMove::hidden(classes[target.index()]));
        }
    }

    /// Whether each of the state's moves is in the set.
    #[inline]
    pub fn covers(&self, graph: &Graph, state: StateId, classes: &[u32]) -> bool {
        let has = |step: ClassMove| self.find(step).is_ok();
        graph.observed(state).iter().all(|edge| has(ClassMove::observed(edge.signal, classes[edge.target.index()])))
            && graph.hidden(state).iter().all(|target| has(ClassMove::hidden(classes[target.index()])))
    }

    #[inline(always)]
    fn insert(&mut self, step: ClassMove) {
        if let Err(free) = self.find(step) {
            self.slots[free] = (step, self.stamp);
            self.moves.push(step);
            self.hash = self.hash.wrapping_add(step.hash());
        }
    }

    /// Fails with the slot where it belongs.
    #[inline(always)]
    fn find(&self, step: ClassMove) -> Result<(), usize> {
        let mut position = (step.hash() >> 32) as usize & self.mask;
        loop {
            match self.slots[position] {
                (_, stamp) if stamp != self.stamp => return Err(position),
                (other, _) if other == step => return Ok(()),
                _ => position = (position + 1) & self.mask,
            }
        }
    }
}

/// A hash of the state's class and signature. Each part of it is blind to the order of the moves and to repeats,
/// so it needs no set. Among hundreds of moves it may well overlook one.
#[inline]
pub fn fingerprint(graph: &Graph, state: StateId, classes: &[u32]) -> u32 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let (mut least, mut greatest, mut bits) = (u64::MAX, 0, 0u64);
    let mut add = |step: ClassMove| {
        let hash = step.0.wrapping_mul(ODD);
        (least, greatest, bits) = (least.min(hash), greatest.max(hash), bits | 1 << (hash >> 58));
    };
    for edge in graph.observed.row(state.index()) {
        add(ClassMove::observed(edge.signal, classes[edge.target.index()]));
    }
    for target in graph.hidden.row(state.index()) {
        add(ClassMove::hidden(classes[target.index()]));
    }
    let mix = |hash: u64, word: u64| (hash.rotate_left(29) ^ word).wrapping_mul(ODD);
    ([least, greatest, bits].into_iter().fold(u64::from(classes[state.index()]), mix) >> 32) as u32
}
