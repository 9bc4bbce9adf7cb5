//! Definition 5: the observer, a deterministic automaton whose states are the intruder's estimates.

use super::plant::{Children, Plant, States};
use crate::base::budget::Limit;

/// x_obs,0 = UR(X₀).
pub fn initial(plant: &mut Plant) -> Result<States, Limit> {
    plant.unobservable_reach(&plant.initial())
}

/// f_obs(x, e) = R(x, e).
pub fn successors(plant: &mut Plant, estimate: &States) -> Children<States> {
    Ok(plant.observable_reach(estimate)?.into_iter().collect())
}
