//! State-trees for a secret value, which the paper does not have.
//!
//! A node follows the runs of each value that the root held apart from each other. That stands for
//! the state-trees of all the ordinary secrets that `value of … among K` is short for: one of them
//! has an empty x₂ exactly when fewer than K values are left, and no run without a value.

use std::collections::BTreeMap;

use super::plant::{Children, Plant, SetPair, States};
use crate::model::{Signal, StateId};

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct ValueSets {
    /// For each value that is left, where its runs are. Sorted, since it does not matter which is whose.
    pub by_value: Vec<States>,
    /// Where the runs are that had no value at the root.
    pub without_value: States,
}

impl ValueSets {
    pub fn is_revealing(&self, among: u64) -> bool {
        self.without_value.is_empty() && (self.by_value.len() as u64) < among
    }
}

/// Splits the root of a state-tree whose secret states are those that have a value.
pub fn root(plant: &Plant, root: &SetPair) -> ValueSets {
    let system = &*plant.system;
    let mut states = BTreeMap::<_, Vec<StateId>>::new();
    for &state in root.first.iter() {
        states.entry(system.secret.value_in(&system.valuation(state))).or_default().push(state);
    }
    let mut by_value: Vec<States> = states.into_values().map(States::from).collect();
    by_value.sort_unstable();
    ValueSets { by_value, without_value: root.second.clone() }
}

pub fn children(plant: &mut Plant, node: &ValueSets) -> Children<ValueSets> {
    let mut children = BTreeMap::<Signal, ValueSets>::new();
    let mut meter = plant.system.budget.meter();
    for states in &node.by_value {
        for (signal, reached) in plant.observable_reach(states)? {
            meter.grow(size_of_val(&*reached))?;
            children.entry(signal).or_default().by_value.push(reached);
        }
    }
    let mut without_value = plant.observable_reach(&node.without_value)?;
    for (signal, child) in &mut children {
        child.by_value.sort_unstable();
        child.without_value = without_value.remove(signal).unwrap_or_default();
    }
    Ok(children.into_iter().collect())
}
