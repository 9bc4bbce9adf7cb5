//! Section IV and Theorem 1: state-trees, which decide K-step weak opacity.
//!
//! x₁ follows the runs that were in a secret at the root, and x₂ those that were not.

use std::collections::BTreeSet;

use super::plant::{Children, Plant, SetPair, States};

/// Step 1. Only a set that holds a secret has a tree.
pub fn root(plant: &Plant, estimate: &States) -> Option<SetPair> {
    plant
        .holds_secret(estimate)
        .then(|| SetPair { first: plant.secret_part(estimate), second: plant.public_part(estimate) })
}

/// Step 2.
pub fn children(plant: &mut Plant, node: &SetPair) -> Children<SetPair> {
    let (mut first, mut second) = (plant.observable_reach(&node.first)?, plant.observable_reach(&node.second)?);
    let signals: BTreeSet<_> = first.keys().chain(second.keys()).copied().collect();
    let child = |signal| {
        let first = first.remove(&signal).unwrap_or_default();
        let second = second.remove(&signal).unwrap_or_default();
        (signal, SetPair { first, second })
    };
    Ok(signals.into_iter().map(child).collect())
}
