//! Whether one observation is revealing, by the definitions, on the whole product.

use std::collections::BTreeSet;

use crate::base::property::{Property, Strength};
use crate::model::{Signal, StateId, System};

/// The secret's value in a state, if the state is secret.
type Label = Option<Vec<i64>>;

/// The system must have been explored.
pub fn is_revealing(system: &System, property: Property, observation: &[Signal]) -> bool {
    let label = |state| system.secret.value_in(&system.valuation(state));
    let among = system.secret.value.as_ref().map_or(2, |value| value.among);
    let follow = |from: &BTreeSet<StateId>, signals: &[Signal], avoided: &Label| {
        let is_allowed = |state| avoided.is_none() || label(state) != *avoided;
        let mut states = closure(system, from, &is_allowed);
        for &signal in signals {
            states = closure(system, &entered(system, &states, signal), &is_allowed);
        }
        states
    };
    let has_too_few_values = |states: BTreeSet<StateId>, rest: &[Signal]| {
        let possible = states.into_iter().filter(|&state| !follow(&[state].into(), rest, &None).is_empty());
        let labels: BTreeSet<Label> = possible.map(label).collect();
        !labels.contains(&None) && (labels.len() as u64) < among
    };

    let initial: BTreeSet<StateId> = system.initial().iter().copied().collect();
    if follow(&initial, observation, &None).is_empty() {
        return false;
    }
    let first = observation.len().saturating_sub(property.bound().try_into().unwrap_or(usize::MAX));
    match property.strength() {
        _ if property == Property::InitialState => has_too_few_values(initial, observation),
        Strength::Weak => (first..=observation.len())
            .any(|step| has_too_few_values(follow(&initial, &observation[..step], &None), &observation[step..])),
        Strength::Strong => {
            let start = match observation[..first].split_last() {
                Some((&last, earlier)) => entered(system, &follow(&initial, earlier, &None), last),
                None => initial,
            };
            let values: BTreeSet<Label> = (0..system.len()).map(StateId::new).map(label).collect();
            values.iter().any(|value| value.is_some() && follow(&start, &observation[first..], value).is_empty())
        }
    }
}

fn entered(system: &System, states: &BTreeSet<StateId>, signal: Signal) -> BTreeSet<StateId> {
    let moves = states.iter().flat_map(|&state| system.moves(state));
    moves.filter(|step| system.signal(step.event) == Some(signal)).map(|step| step.target).collect()
}

fn closure(system: &System, states: &BTreeSet<StateId>, is_allowed: &impl Fn(StateId) -> bool) -> BTreeSet<StateId> {
    let (mut reached, mut waiting) = (BTreeSet::new(), Vec::from_iter(states.iter().copied()));
    while let Some(state) = waiting.pop() {
        if is_allowed(state) && reached.insert(state) {
            let hidden = system.moves(state).iter().filter(|step| system.signal(step.event).is_none());
            waiting.extend(hidden.map(|step| step.target));
        }
    }
    reached
}
