//! Why a leak is one: what the intruder knows at the steps that matter, and how the alibis fail.

use std::collections::BTreeSet;

use super::alibi::{Alibi, Alibis, Difference};
use super::context::Context;
use super::hindsight::{Fitting, Hindsight};
use super::knowledge::{Fact, Learner, Sample};
use super::leak::Witness;
use super::replay::Replay;
use crate::base::budget::Limit;
use crate::base::property::Property;
use crate::space::{Count, StateSpace};

pub struct Explanation {
    /// In the order of their steps. A long observation has them only for some.
    pub moments: Vec<Moment>,
    /// The one that lasts longest, then some that fail earlier.
    pub alibis: Vec<Alibi>,
    /// The first step at which there is no alibi, and in how many states they can be at the step before.
    pub alibis_end: usize,
    pub last_alibis: Count,
    /// Whether every state was secret at the step that is given away, even without hindsight.
    pub is_estimate_secret: bool,
    /// What the later steps have taught about the step that is given away.
    pub in_hindsight: Vec<Fact>,
}

/// What the intruder knows after one step.
pub struct Moment {
    pub step: usize,
    /// Its states are listed only for a flat model, and facts given only for any other.
    pub estimate: Sample,
    /// `None` before they start.
    pub alibis: Option<Sample>,
    pub learnt: Vec<Fact>,
}

const STATES_LISTED: usize = 24;
const MOST_STEPS: usize = 12;
const EARLIER_ALIBIS: usize = 2;

impl Explanation {
    /// `with_earlier_alibis` is for a picture, which has room for more than one.
    pub fn of<S: StateSpace>(
        space: &mut S,
        context: &Context,
        hindsight: &mut Hindsight<S>,
        property: Property,
        witness: &Witness,
        with_earlier_alibis: bool,
    ) -> Result<Self, Limit> {
        let replay = hindsight.replay();
        let all_alibis = Alibis::of(space, replay, property, witness)?;
        let (mut alibis, mut alibis_end, mut last_alibis) = (Vec::new(), witness.secret_step(), Count::ZERO);
        if let Some(all) = &all_alibis {
            alibis_end = all.replay.end();
            last_alibis = space.count(all.replay.estimate(alibis_end - 1))?;
            alibis.extend(all.last(space, context, witness)?);
            if with_earlier_alibis {
                alibis.extend(all.earlier(space, context, witness, EARLIER_ALIBIS)?);
            }
        }

        let learner = (!context.model.is_flat()).then(|| Learner::new(context));
        let listed = if learner.is_some() { 0 } else { STATES_LISTED };
        let mut moments = Vec::new();
        for step in chosen_steps(space, context, replay, witness, alibis.first(), alibis_end)? {
            let doubt = all_alibis.as_ref().map(|all| &all.replay).filter(|own| (own.first..own.end()).contains(&step));
            moments.push(Moment {
                step,
                estimate: Sample::of(space, replay.estimate(step), listed)?,
                alibis: doubt.map(|own| Sample::of(space, own.estimate(step), listed)).transpose()?,
                learnt: match &learner {
                    Some(learner) if step > 0 => learnt(space, context, learner, replay, witness, step)?,
                    _ => Vec::new(),
                },
            });
        }

        let mut in_hindsight = Vec::new();
        if let Some(learner) = learner.filter(|_| witness.delay > 0) {
            let step = witness.secret_step();
            let (mut then, mut now) = (replay.estimate(step).clone(), hindsight.states(space, step)?);
            if property == Property::InitialState {
                then = replay.entered(0).clone();
                now = space.intersection(&now, &then)?;
            }
            in_hindsight = learner.learnt(context, &learner.values(space, &then)?, &learner.values(space, &now)?);
        }
        let is_secret = space.condition(&witness.condition)?;
        let public = space.exclude(replay.estimate(witness.secret_step()), &is_secret)?;
        Ok(Self { moments, alibis, alibis_end, last_alibis, is_estimate_secret: space.is_empty(&public), in_hindsight })
    }
}

fn learnt<S: StateSpace>(
    space: &mut S,
    context: &Context,
    learner: &Learner,
    replay: &Replay<S>,
    witness: &Witness,
    step: usize,
) -> Result<Vec<Fact>, Limit> {
    let estimate = replay.estimate(step);
    let (before, after) = (learner.values(space, replay.estimate(step - 1))?, learner.values(space, estimate)?);
    let mut facts = learner.learnt(context, &before, &after);
    if facts.is_empty() {
        let real = witness.run.state_at(witness.run.steps()[step].end);
        facts.extend(learner.tie(space, context, estimate, [&before, &after], &real)?);
    }
    Ok(facts)
}

/// All steps of a short observation. Of a long one, those that the report speaks of, then the
/// latest of those that rule out a state, and then the neighbours of the secret and of both ends.
fn chosen_steps<S: StateSpace>(
    space: &mut S,
    context: &Context,
    replay: &Replay<S>,
    witness: &Witness,
    alibi: Option<&Alibi>,
    alibis_end: usize,
) -> Result<BTreeSet<usize>, Limit> {
    const STEPS_TRIED: usize = 100;
    const MOST_RULING_OUT: usize = 3;
    let (last, secret) = (witness.observation.len(), witness.secret_step());
    if last <= MOST_STEPS {
        return Ok((0..=last).collect());
    }
    let entry = witness.entry.position.map_or(0, |position| witness.run.step_at(position + 1));
    let mut steps = BTreeSet::from([0, 1, entry, secret, alibis_end, last]);
    if let Some(alibi) = alibi {
        let change = |difference: &Difference| alibi.run.last_change(difference.component);
        steps.extend(alibi.differences.iter().filter_map(change).min().map(|position| alibi.run.step_at(position + 1)));
    }
    if !context.model.is_flat() {
        let most = steps.len() + MOST_RULING_OUT;
        for step in (1..last).rev().take(STEPS_TRIED) {
            let before = replay.estimate(step - 1);
            let fitting = Fitting::before(space, replay.entered(step), replay.moves_after(step - 1), before)?;
            if !space.is_subset(before, &fitting.states)? && steps.insert(step) && steps.len() == most {
                break;
            }
        }
    }
    for step in [last - 1, secret + 1, secret.saturating_sub(1), 2, last - 2] {
        if steps.len() < MOST_STEPS - 2 && step <= last {
            steps.insert(step);
        }
    }
    // A line that says "1 more step" would take as much room as the step.
    let lone: Vec<usize> = steps.iter().map(|step| step + 1).filter(|step| steps.contains(&(step + 1))).collect();
    steps.extend(lone);
    Ok(steps)
}
