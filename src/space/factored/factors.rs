//! Sets of one cluster's states. Each is stored once, and the result of each operation is remembered.

use rustc_hash::{FxHashMap, FxHashSet};

use super::part::Part;
use crate::base::id::id;
use crate::base::interner::Interner;
use crate::model::{Signal, StateId};

id!(Factor);

pub const EMPTY: Factor = Factor::new(0);

/// On two sets. Those that follow moves name a part, and keep within the second set.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operation {
    Intersection,
    Difference,
    Image(usize, Option<Signal>),
    Preimage(usize, Option<Signal>),
    Closure(usize),
    BackwardClosure(usize),
}

pub struct Factors {
    pub parts: Vec<Part>,
    sets: Interner<Factor, StateId>,
    results: FxHashMap<(Operation, Factor, Factor), Factor>,
    /// The states that were read for results not yet known.
    pub visits: u64,
    part_bytes: usize,
}

impl Factors {
    pub fn new(parts: Vec<Part>) -> Self {
        let part_bytes = parts.iter().map(Part::bytes).sum();
        Self { parts, sets: Interner::default(), results: FxHashMap::default(), visits: 0, part_bytes }
    }

    pub fn bytes(&self) -> usize {
        const BYTES_PER_RESULT: usize = 40;
        self.part_bytes + self.sets.bytes() + self.results.capacity() * BYTES_PER_RESULT
    }

    /// Sorted.
    pub fn states(&self, factor: Factor) -> &[StateId] {
        self.sets.get(factor)
    }

    pub fn contains(&self, factor: Factor, state: StateId) -> bool {
        self.states(factor).binary_search(&state).is_ok()
    }

    pub fn intern(&mut self, mut states: Vec<StateId>) -> Factor {
        states.sort_unstable();
        states.dedup();
        self.sets.intern(&states)
    }

    pub fn apply(&mut self, operation: Operation, first: Factor, second: Factor) -> Factor {
        match operation {
            Operation::Intersection | Operation::BackwardClosure(_) | Operation::Closure(_) if first == second => first,
            _ => self.results.get(&(operation, first, second)).copied().unwrap_or_else(|| {
                self.visits += 8 * (self.states(first).len() + self.states(second).len()) as u64;
                let result = self.intern(self.compute(operation, first, second));
                self.results.insert((operation, first, second), result);
                result
            }),
        }
    }

    fn compute(&self, operation: Operation, first: Factor, second: Factor) -> Vec<StateId> {
        let (firsts, seconds) = (self.states(first).iter().copied(), self.states(second).iter().copied());
        let in_second = |state| self.contains(second, state);
        match operation {
            Operation::Intersection => firsts.filter(|&state| in_second(state)).collect(),
            Operation::Difference => firsts.filter(|&state| !in_second(state)).collect(),
            Operation::Image(part, shown) => {
                firsts.flat_map(|state| self.parts[part].targets(state, shown)).filter(|&it| in_second(it)).collect()
            }
            Operation::Preimage(part, shown) => seconds
                .filter(|&state| self.parts[part].targets(state, shown).any(|it| self.contains(first, it)))
                .collect(),
            Operation::Closure(part) => {
                self.parts[part].explore(self.states(first), in_second).into_iter().map(|(state, _)| state).collect()
            }
            Operation::BackwardClosure(part) => {
                let mut sources: FxHashMap<StateId, Vec<StateId>> = FxHashMap::default();
                for source in seconds {
                    for target in self.parts[part].targets(source, None) {
                        sources.entry(target).or_default().push(source);
                    }
                }
                let (mut reached, mut waiting) = (FxHashSet::default(), Vec::from_iter(firsts));
                while let Some(state) = waiting.pop() {
                    if reached.insert(state) {
                        waiting.extend(sources.remove(&state).unwrap_or_default());
                    }
                }
                reached.into_iter().collect()
            }
        }
    }
}
