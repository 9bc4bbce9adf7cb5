//! Counts the intruder's estimates, to tell whether a model is small enough for a shortest witness.

use rustc_hash::FxHashSet;

use super::graph::Space;
use super::search::Fan;
use super::sets::Subsets;
use crate::budget::{Budget, Limit};
use crate::witness::Passage;

pub fn has_at_most(space: &mut impl Space, most: usize, budget: &Budget) -> Result<bool, Limit> {
    let (mut subsets, mut fan, mut meter) = (Subsets::new(space), Fan::new(space.signal_count()), budget.meter());
    let initial = space.initial().to_vec();
    let mut waiting = vec![subsets.closure(space, &initial, Passage::Any)?];
    let mut seen = FxHashSet::from_iter(waiting.clone());
    let (mut states, mut successors) = (Vec::new(), Vec::new());
    while let Some(estimate) = waiting.pop().filter(|_| seen.len() <= most) {
        states.clear();
        subsets.store.get(estimate).for_each(|state| states.push(state));
        fan.spread(space, &states);
        subsets.step(space, estimate, &fan.signals, Passage::Any, &mut successors)?;
        waiting.extend(successors.iter().filter(|&&successor| seen.insert(successor)));
        meter.update(subsets.bytes())?;
    }
    Ok(seen.len() <= most)
}
