//! The witnesses of both checks as pictures.

use std::collections::BTreeSet;

use super::nonblocking::trap_word;
use crate::model::{Component, DiagnosabilityCheck, Signal};
use crate::report::naming::Naming;
use crate::report::picture::{Band, Column, Lane, Legend, Timeline, columns};
use crate::verdict::graph::Role;
use crate::witness::diagnosis::{Blocked, Doubt, Ending};
use crate::witness::{Run, Taken};

const MOST_LANES: usize = 5;
const MOST_STEPS: usize = 24;
/// Of a longer observation, this many steps are kept on each side of one that matters.
const NEIGHBOURS: usize = 2;

pub fn doubt(naming: &Naming, check: &DiagnosabilityCheck, doubt: &Doubt, title: String) -> Timeline {
    let (run, observation, faulty_from) = (&doubt.run, doubt.observation(), doubt.faulty_from());
    let (last, fault_step) = (observation.len(), run.step_at(faulty_from));
    let (first_highlighted, highlighted, end) = match doubt.ending {
        Ending::Loop { run: start, alibi: Some(_) } => (run.step_at(start) + 1, "the steps that repeat for ever", None),
        Ending::Loop { alibi: None, .. } => (last, "the step that never ends", Some("loops unseen")),
        Ending::Deadlock => (last, "the last step", Some("deadlock")),
        Ending::Late => (last, "the deadline", Some("not yet noticed")),
    };
    let steps = kept_steps(last, &[fault_step, first_highlighted]);
    let columns = columns(naming, &observation, &steps, |step| step >= first_highlighted);

    let at_fault = doubt.fault.position.iter().flat_map(|&position| changed_by(&run.transitions[position]));
    let at_fault = at_fault.chain(doubt.fault.place.automaton.map(Component::Automaton));
    let components = lanes(naming, at_fault.chain(changed_last(run)).chain(check.fault.reads()));
    let bands = vec![
        Band {
            title: "the faulty run".into(),
            role: Role::Run,
            lanes: lanes_of(naming, run, &components, &columns, |_, position| position >= faulty_from),
            end: end.map(String::from),
        },
        Band {
            title: "its alibi".into(),
            role: Role::Alibi,
            lanes: lanes_of(naming, &doubt.alibi, &components, &columns, |_, _| false),
            end: None,
        },
    ];
    Timeline { title, columns, bands, legend: Legend { shaded: "the run is faulty", highlighted }, notes: Vec::new() }
}

pub fn blocked(naming: &Naming, blocked: &Blocked, title: String) -> Timeline {
    let run = &blocked.run;
    let observation: Vec<Signal> = run.transitions.iter().filter_map(|taken| taken.signal).collect();
    let last = observation.len();
    let columns = columns(naming, &observation, &kept_steps(last, &[]), |step| step == last);
    let components = lanes(naming, blocked.stuck.iter().copied().chain(changed_last(run)));
    let is_stuck = |component, position| position == run.transitions.len() && blocked.stuck.contains(&component);
    let lanes = lanes_of(naming, run, &components, &columns, is_stuck);
    let band = Band { title: "the run".into(), role: Role::Run, lanes, end: Some(trap_word(&blocked.trap).into()) };
    let legend = Legend { shaded: "a part is stuck", highlighted: "the step that blocks" };
    Timeline { title, columns, bands: vec![band], legend, notes: Vec::new() }
}

fn kept_steps(last: usize, landmarks: &[usize]) -> BTreeSet<usize> {
    let is_near =
        |step: usize| [0, last].iter().chain(landmarks).any(|&landmark| landmark.abs_diff(step) <= NEIGHBOURS);
    (0..=last).filter(|&step| last <= MOST_STEPS || is_near(step)).collect()
}

fn changed_by(taken: &Taken) -> impl Iterator<Item = Component> {
    taken.changes.iter().map(|change| change.component)
}

/// The latest first, with repeats.
fn changed_last(run: &Run) -> impl Iterator<Item = Component> {
    run.transitions.iter().rev().flat_map(changed_by)
}

/// The first few candidates, or any one component if there are none.
fn lanes(naming: &Naming, candidates: impl Iterator<Item = Component>) -> BTreeSet<Component> {
    let mut lanes = BTreeSet::new();
    for component in candidates.filter(|&component| naming.is_named(component)) {
        if lanes.len() < MOST_LANES {
            lanes.insert(component);
        }
    }
    if lanes.is_empty() {
        lanes.extend(naming.components().first());
    }
    lanes
}

/// `is_shaded` is given a component, and the position of one of the run's states.
fn lanes_of(
    naming: &Naming,
    run: &Run,
    components: &BTreeSet<Component>,
    columns: &[Column],
    is_shaded: impl Fn(Component, usize) -> bool,
) -> Vec<Lane> {
    let mut lanes = Vec::from_iter(Lane::events(naming, run, columns));
    for &component in components {
        let mut positions = 0..;
        lanes.push(Lane::of(naming, run, component, columns, |_| {
            positions.next().is_some_and(|at| is_shaded(component, at))
        }));
    }
    lanes
}
