//! Counts the intruder's estimates, to tell whether a model is small enough for a shortest witness.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::search::Outgoing;
use crate::automata::{Nfa, Subsets};
use crate::base::budget::{Budget, Limit};
use crate::base::property::Passage;

/// It stops as soon as there are more than `most`.
pub fn count(space: &mut impl Nfa, most: usize, budget: &Budget) -> Result<usize, Limit> {
    let mut subsets = Subsets::new(space, budget);
    let initial = space.initial().to_vec();
    let first = subsets.closure(space, &initial, Passage::Any)?;
    // Small estimates are the cheapest to count, so they go first.
    let mut waiting = BinaryHeap::from([(Reverse(0), first)]);
    let mut seen = FxHashSet::from_iter([first]);
    let mut outgoing = Outgoing::new(space.signal_count());
    let (mut states, mut successors) = (Vec::new(), Vec::new());
    while seen.len() <= most
        && let Some((_, estimate)) = waiting.pop()
    {
        subsets.store.get(estimate).list(&mut states);
        outgoing.collect(space, &states);
        subsets.step(space, estimate, &outgoing.signals, Passage::Any, &mut successors)?;
        for &successor in &successors {
            if seen.insert(successor) {
                waiting.push((Reverse(subsets.store.len_of(successor)), successor));
            }
        }
    }
    Ok(seen.len())
}
