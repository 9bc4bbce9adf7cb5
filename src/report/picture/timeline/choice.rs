//! Which lanes and steps a timeline has room for.

use std::collections::BTreeSet;

use crate::model::Component;
use crate::report::leak::Leak;
use crate::witness::{Alibi, Run};

const MOST_LANES: usize = 6;
const LANES_FOR_EACH_REASON: usize = 2;
const MOST_STEPS: usize = 24;

/// In order of need: what makes the secret, what stops each alibi or sets it apart, and what changes last.
pub fn lanes(leak: &Leak, alibis: &[Alibi]) -> Vec<Component> {
    let mut lanes = Vec::new();
    let mut add = |most: usize, candidates: &mut dyn Iterator<Item = Component>| {
        let end = (lanes.len() + most).min(MOST_LANES);
        for component in candidates {
            if lanes.len() >= end {
                break;
            }
            if leak.naming.is_named(component) && !lanes.contains(&component) {
                lanes.push(component);
            }
        }
    };
    let differing = |alibi: &'_ Alibi| alibi.differences.iter().map(|each| each.component).collect::<Vec<_>>();
    add(LANES_FOR_EACH_REASON + 1, &mut alibis.iter().flat_map(differing).filter(|&each| leak.is_in_focus(each)));
    add(LANES_FOR_EACH_REASON, &mut leak.witness.focus.iter().copied());
    for alibi in alibis {
        let entering = alibi.run.transitions.last().filter(|_| alibi.enters_secret());
        add(1, &mut entering.iter().flat_map(|taken| &taken.changes).map(|change| change.component));
        add(LANES_FOR_EACH_REASON, &mut alibi.failure.blamed().into_iter());
    }
    add(LANES_FOR_EACH_REASON, &mut alibis.iter().flat_map(differing));
    let changes = leak.witness.run.transitions.iter().rev().flat_map(|taken| &taken.changes);
    add(LANES_FOR_EACH_REASON + 1, &mut changes.map(|change| change.component));
    lanes
}

/// All steps of a short observation. Of a long one, those that the explanation dwells on, those at
/// which an alibi ends, and the last few at which a lane changes.
pub fn steps(leak: &Leak, alibis: &[Alibi], lanes: &[Component]) -> BTreeSet<usize> {
    let last = leak.witness.observation.len();
    if last <= MOST_STEPS {
        return (0..=last).collect();
    }
    let mut steps = BTreeSet::from([0, leak.witness.secret_step(), last]);
    steps.extend(leak.explanation.iter().flat_map(|explanation| &explanation.moments).map(|moment| moment.step));
    steps.extend(alibis.iter().flat_map(|alibi| [alibi.fails_at - 1, alibi.fails_at]));
    for step in changing_steps(&leak.witness.run, lanes).into_iter().rev() {
        if steps.len() >= MOST_STEPS - 6 {
            break;
        }
        steps.insert(step);
    }
    let lone: Vec<usize> = steps.iter().map(|step| step + 1).filter(|step| steps.contains(&(step + 1))).collect();
    steps.extend(lone);
    steps
}

fn changing_steps(run: &Run, lanes: &[Component]) -> Vec<usize> {
    let changes_lane = |position: usize| lanes.iter().any(|&lane| run.transitions[position].changes(lane));
    let steps = run.steps().into_iter().enumerate();
    steps.filter(|(_, positions)| positions.clone().any(changes_lane)).map(|(step, _)| step).collect()
}
