//! Counts the intruder's estimates, to tell whether a model is small enough for a shortest witness.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::graph::Space;
use super::search::Outgoing;
use super::sets::Subsets;
use crate::budget::{Budget, Limit};
use crate::property::Passage;

pub fn has_at_most(space: &mut impl Space, most: usize, budget: &Budget) -> Result<bool, Limit> {
    let (mut subsets, mut outgoing, mut meter) =
        (Subsets::new(space), Outgoing::new(space.signal_count()), budget.meter());
    let initial = space.initial().to_vec();
    let first = subsets.closure(space, &initial, Passage::Any)?;
    // Small estimates are the cheapest to count, so they go first.
    let mut waiting = BinaryHeap::from([(Reverse(0), first)]);
    let mut seen = FxHashSet::from_iter([first]);
    let (mut states, mut successors) = (Vec::new(), Vec::new());
    while let Some((_, estimate)) = waiting.pop().filter(|_| seen.len() <= most) {
        states.clear();
        subsets.store.get(estimate).for_each(|state| states.push(state));
        outgoing.collect(space, &states);
        subsets.step(space, estimate, &outgoing.signals, Passage::Any, &mut successors)?;
        waiting.extend(
            successors.iter().filter(|&&set| seen.insert(set)).map(|&set| (Reverse(subsets.store.len_of(set)), set)),
        );
        meter.update(subsets.bytes())?;
    }
    Ok(seen.len() <= most)
}
