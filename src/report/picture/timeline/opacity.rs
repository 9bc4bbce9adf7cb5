//! The timeline of a leak of opacity: which lanes and steps it has room for, and what stops each alibi.

use std::collections::BTreeSet;

use super::content::{Band, Column, Lane, Legend, Timeline, columns};
use crate::base::wording::grouped;
use crate::model::{Component, Expr, State};
use crate::report::leak::{self, Leak};
use crate::verdict::graph::Role;
use crate::witness::{Alibi, Failure, Obstacle, Run};

const MOST_LANES: usize = 6;
const LANES_FOR_EACH_REASON: usize = 2;
const MOST_STEPS: usize = 24;

impl Timeline {
    pub fn of_leak(leak: &Leak) -> Self {
        let (naming, witness) = (&leak.naming, leak.witness);
        let alibis = leak.explanation.map_or(&[][..], |explanation| &explanation.alibis);
        let components = chosen_components(leak, alibis);
        let columns = columns(naming, &witness.observation, &chosen_steps(leak, alibis, &components), |step| {
            step == witness.secret_step()
        });
        let lanes_of = |run: &Run| components.iter().map(|&each| lane(leak, run, each, &columns)).collect::<Vec<_>>();

        let mut lanes = lanes_of(&leak.witness.run);
        let (mut bands, mut notes) = (Vec::new(), Vec::new());
        for (index, alibi) in alibis.iter().enumerate() {
            let title = if alibis.len() == 1 { "the last alibi".into() } else { format!("alibi {}", index + 1) };
            notes.push(format!("{title} fails at step {}: {}", grouped(alibi.fails_at), leak::obstacle(leak, alibi)));
            let own = telling_lanes(alibi, &components, lanes_of(&alibi.run), &lanes);
            let end = if alibi.enters_secret() {
                "enters the secret".into()
            } else {
                format!("cannot show {}", leak.seen(alibi.fails_at))
            };
            bands.push(Band { title, role: Role::Alibi, lanes: own, end: Some(end) });
        }
        lanes.splice(0..0, Lane::events(naming, &witness.run, &columns));
        bands.insert(0, Band { title: "the real run".into(), role: Role::Run, lanes, end: None });
        if !alibis.is_empty() {
            notes.push("an alibi leaves out the lanes in which it agrees with the real run".into());
        }
        let shaded = if leak.naming.secret.value.is_some() { "the secret has that value" } else { "the secret holds" };
        Self {
            title: format!("{}: {}", leak.check.question(leak.naming.model), leak.message()),
            columns,
            bands,
            legend: Legend { shaded, highlighted: "the step that is given away" },
            notes,
        }
    }
}

/// A lane is shaded where a part of the secret that reads it holds.
fn lane(leak: &Leak, run: &Run, component: Component, columns: &[Column]) -> Lane {
    let reads_lane = |part: &&Expr| part.reads().binary_search(&component).is_ok();
    let secret_parts: Vec<&Expr> = leak.witness.condition.disjuncts().into_iter().filter(reads_lane).collect();
    Lane::of(&leak.naming, run, component, columns, |state: &State| secret_parts.iter().any(|part| part.holds(state)))
}

/// In order of need: what makes the secret, what stops each alibi or sets it apart, and what changes last.
fn chosen_components(leak: &Leak, alibis: &[Alibi]) -> Vec<Component> {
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
fn chosen_steps(leak: &Leak, alibis: &[Alibi], lanes: &[Component]) -> BTreeSet<usize> {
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

/// Those that differ from the real run's or stop the alibi, and at least one.
fn telling_lanes(alibi: &Alibi, components: &[Component], mut own: Vec<Lane>, real: &[Lane]) -> Vec<Lane> {
    let tells = |index: usize| {
        let differs = own[index].cells.iter().zip(&real[index].cells).any(|(own, real)| own.text != real.text);
        differs
            || matches!(alibi.failure, Failure::Blocked(_, Obstacle::State(id)) if components[index] == Component::Automaton(id))
    };
    let telling: Vec<bool> = (0..own.len()).map(tells).collect();
    if !telling.contains(&true) {
        own.truncate(1);
        return own;
    }
    own.into_iter().zip(telling).filter(|&(_, tells)| tells).map(|(lane, _)| lane).collect()
}
