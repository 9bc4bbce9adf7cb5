//! Section V and Theorem 2, repaired: secret-unvisited state-trees, which decide K-step strong opacity.
//!
//! x₁ is the estimate, and x₂ follows the runs that have visited no secret since the root.
//!
//! As printed, Step 1 roots a tree at an observer state and puts x into x₂ if x_N is anywhere in the
//! secret-involved automaton. That is a fact about the whole model and not about the observation
//! at hand, and it errs both ways. Here a tree is rooted at an observer *transition*, and x₂ starts
//! from the states that this transition enters. Step 2 is as printed.

use super::plant::{Children, Plant, SetPair, States};
use super::{observer, secret_involved};
use crate::base::budget::Limit;
use crate::model::StateId;

/// Step 1, from the initial states or from those that an event enters. Only an estimate that
/// holds a secret has a tree.
pub fn root(plant: &mut Plant, entered: &[StateId]) -> Result<Option<SetPair>, Limit> {
    let estimate = plant.unobservable_reach(entered)?;
    if !plant.holds_secret(&estimate) {
        return Ok(None);
    }
    Ok(Some(SetPair { first: estimate, second: plant.secret_free_reach(entered)? }))
}

/// Step 2.
pub fn children(plant: &mut Plant, node: &SetPair) -> Children<SetPair> {
    let mut unvisited = secret_involved::unvisited_successors(plant, &node.second)?;
    let child = |(signal, first): (_, States)| {
        (signal, SetPair { first, second: unvisited.remove(&signal).unwrap_or_default() })
    };
    Ok(observer::successors(plant, &node.first)?.into_iter().map(child).collect())
}
