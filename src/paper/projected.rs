//! Section V: the projected automaton, which has the plant's states and only its observable events.

use super::observer;
use super::plant::{Children, Plant, States};
use crate::base::budget::Limit;
use crate::model::StateId;

/// X_0,p = UR(X₀).
pub fn initial(plant: &mut Plant) -> Result<States, Limit> {
    observer::initial(plant)
}

/// δ_p(x, e) = R({x}, e).
pub fn successors(plant: &mut Plant, &state: &StateId) -> Children<StateId> {
    let reach = plant.observable_reach(&[state])?;
    Ok(reach.iter().flat_map(|(&signal, targets)| targets.iter().map(move |&target| (signal, target))).collect())
}
