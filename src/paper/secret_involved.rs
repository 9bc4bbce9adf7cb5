//! Section V: the secret-involved projected automaton, whose states say whether the step that led
//! to them must have visited a secret.

use std::collections::BTreeMap;

use super::plant::{Children, Plant, States};
use super::projected;
use crate::base::budget::Limit;
use crate::model::{Signal, StateId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    /// Some way here visits no secret.
    N,
    /// Every way here does.
    Y,
}

pub type Marked = (StateId, Mark);

/// Condition 1.
pub fn initial(plant: &mut Plant) -> Result<Vec<Marked>, Limit> {
    let unvisited = initial_unvisited(plant)?;
    Ok(projected::initial(plant)?.iter().map(|&state| mark(state, &unvisited)).collect())
}

/// The x with x_N in X_SP,0.
pub fn initial_unvisited(plant: &mut Plant) -> Result<States, Limit> {
    plant.secret_free_reach(&plant.initial())
}

/// Condition 2. The source's own mark plays no part.
pub fn successors(plant: &mut Plant, &(state, _): &Marked) -> Children<Marked> {
    let unvisited = unvisited_successors(plant, &[state])?;
    let with_mark = |(signal, target)| (signal, mark(target, unvisited.get(&signal).map_or(&[], |states| states)));
    Ok(projected::successors(plant, &state)?.into_iter().map(with_mark).collect())
}

/// For each e, the x′ with (x_N, e, x′_N) in δ_SP for some x of the states.
pub fn unvisited_successors(plant: &mut Plant, states: &[StateId]) -> Result<BTreeMap<Signal, States>, Limit> {
    plant.reach_by_signal(states, Plant::secret_free_reach)
}

fn mark(state: StateId, unvisited: &[StateId]) -> Marked {
    (state, if unvisited.binary_search(&state).is_ok() { Mark::N } else { Mark::Y })
}
