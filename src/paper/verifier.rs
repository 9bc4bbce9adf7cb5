//! Section VI, Algorithm 1 and Theorem 3: the verifier, which decides infinite-step strong opacity.

use super::plant::{Children, Plant, SetPair};
use super::{observer, secret_involved, unvisited_tree};
use crate::base::budget::Limit;

/// Line 1.
pub fn initial(plant: &mut Plant) -> Result<SetPair, Limit> {
    Ok(SetPair { first: observer::initial(plant)?, second: secret_involved::initial_unvisited(plant)? })
}

/// Lines 3 to 7, which are Step 2 of the secret-unvisited state-trees.
pub fn successors(plant: &mut Plant, node: &SetPair) -> Children<SetPair> {
    unvisited_tree::children(plant, node)
}
