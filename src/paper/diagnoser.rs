//! The diagnoser of Sampath and others (1995): an observer that keeps faulty runs apart from faultless ones.
//!
//! The plant's secret stands for the fault. A run is faulty from the first state in which that holds.

use std::collections::BTreeSet;

use super::plant::{Children, Plant, SetPair};
use crate::base::budget::Limit;
use crate::model::StateId;

/// `first` is where the faulty runs can be, and `second` where the faultless ones can.
pub fn initial(plant: &mut Plant) -> Result<SetPair, Limit> {
    closed(plant, Vec::new(), &plant.initial())
}

pub fn successors(plant: &mut Plant, node: &SetPair) -> Children<SetPair> {
    let (mut faulty, mut faultless) = (plant.entered(&node.first), plant.entered(&node.second));
    let signals: BTreeSet<_> = faulty.keys().chain(faultless.keys()).copied().collect();
    let (mut children, mut meter) = (Vec::new(), plant.system.budget.meter());
    for signal in signals {
        let (faulty, faultless) = (faulty.remove(&signal), faultless.remove(&signal));
        let child = closed(plant, faulty.unwrap_or_default(), &faultless.unwrap_or_default())?;
        meter.grow(size_of_val(&*child.first) + size_of_val(&*child.second))?;
        children.push((signal, child));
    }
    Ok(children)
}

/// Follows unobservable events from where faulty runs are, and from where faultless ones have just gone.
fn closed(plant: &mut Plant, mut faulty: Vec<StateId>, entered: &[StateId]) -> Result<SetPair, Limit> {
    let faultless = plant.secret_free_reach(entered)?;
    let one_further: Vec<StateId> = faultless.iter().flat_map(|&state| plant.hidden_targets(state)).collect();
    faulty.extend_from_slice(&plant.secret_part(entered));
    faulty.extend_from_slice(&plant.secret_part(&one_further));
    Ok(SetPair { first: plant.unobservable_reach(&faulty)?, second: faultless })
}
