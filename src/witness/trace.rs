//! What the intruder knows after each event of a given observation, and which checks that breaks.

use super::context::Context;
use super::disclosure::{Disclosure, Judge};
use super::hindsight::{Fitting, Hindsight};
use super::knowledge::{Fact, Learner, Sample};
use super::replay::Replay;
use crate::base::budget::{Limit, Meter};
use crate::base::property::{Property, UNBOUNDED};
use crate::model::{OpacityCheck, Signal, State};
use crate::space::{Count, StateSpace, Values};

pub struct Trace {
    /// As much of the observation as can occur.
    pub observation: Vec<Signal>,
    /// In order. A long observation that is told briefly has them only near its ends and its breaks.
    pub steps: Vec<TraceStep>,
    pub breaks: Vec<Break>,
    /// What could be seen next, if the observation could not be followed to its end.
    pub next_signals: Vec<Signal>,
}

pub struct TraceStep {
    pub step: usize,
    pub now: Knowledge,
    /// How many of the states are secret.
    pub secret_count: Count,
    /// The earlier steps that this one tells more about, latest first.
    pub learnt: Vec<(usize, Knowledge)>,
    /// How many more of those there are.
    pub learnt_left_out: usize,
}

pub struct Knowledge {
    pub sample: Sample,
    /// What is new. A flat model has none, since its states say it all.
    pub facts: Vec<Fact>,
}

/// The first step at which the observation is revealing for a check.
pub struct Break {
    pub check: OpacityCheck,
    pub step: usize,
    pub disclosure: Disclosure,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    /// As much as a person can read.
    Brief,
    /// Every step, and every state of each set that has at most [`MOST_STATES_LISTED`].
    Whole,
}

pub const MOST_STATES_LISTED: usize = 100_000;

const STEPS_AT_EACH_END: usize = 100;
const EARLIER_STEPS_TOLD: usize = 4;
const STATES_TOLD: usize = 150;
const PRODUCT_STATES_TOLD: usize = 8;
/// States with more parts than this are too long to compare by eye.
const PARTS_TOLD: usize = 8;

impl Trace {
    /// Of the model's checks, those against the context's intruder are tried.
    /// `is_cut_short` says that an event follows which is no signal at all.
    pub fn of<S: StateSpace>(
        space: &mut S,
        context: &Context,
        observation: &[Signal],
        is_cut_short: bool,
        extent: Extent,
        meter: Meter,
    ) -> Result<Self, Limit> {
        let replay = Replay::new(space, observation)?;
        let last = replay.end() - 1;
        let mut breaks = Vec::new();
        for check in &context.model.checks.opacity {
            if std::ptr::eq(context.model.intruder(check.view.intruder), context.intruder) {
                breaks.extend(first_break(space, context, &replay, check)?);
            }
        }
        let mut next_signals = Vec::new();
        if is_cut_short || last < observation.len() {
            let events = space.enabled_events(replay.estimate(last))?;
            next_signals.extend(events.into_iter().filter_map(|event| context.intruder.sees(event)));
            next_signals.sort_unstable();
            next_signals.dedup();
        }

        let learner = (extent == Extent::Brief && !context.model.is_flat()).then(|| Learner::new(context));
        let mut describer = Describer { context, extent, learner, meter };
        let is_secret = space.condition(&context.secret.condition())?;
        // For each step so far, the states that fit all that has been seen since.
        let (mut fitting, mut steps) = (Vec::new(), Vec::new());
        for step in 0..=last {
            let estimate = replay.estimate(step);
            fitting.push(estimate.clone());
            let narrowed = narrow(space, &replay, &mut fitting)?;
            let is_near_end = step <= STEPS_AT_EACH_END || step + STEPS_AT_EACH_END >= last;
            if extent == Extent::Brief && !is_near_end && breaks.iter().all(|broken| broken.step != step) {
                continue;
            }
            let told = if extent == Extent::Brief { narrowed.len().min(EARLIER_STEPS_TOLD) } else { narrowed.len() };
            let mut learnt = Vec::new();
            for (earlier, before) in &narrowed[..told] {
                learnt.push((*earlier, describer.knowledge(space, Some(before), &fitting[*earlier])?));
            }
            let secret_states = space.restrict(estimate, &is_secret)?;
            steps.push(TraceStep {
                step,
                now: describer.knowledge(space, step.checked_sub(1).map(|before| replay.estimate(before)), estimate)?,
                secret_count: space.count(&secret_states)?,
                learnt,
                learnt_left_out: narrowed.len() - told,
            });
        }
        Ok(Self { observation: observation[..last].to_vec(), steps, breaks, next_signals })
    }
}

struct Describer<'a> {
    context: &'a Context<'a>,
    extent: Extent,
    learner: Option<Learner>,
    /// For the states that have been listed.
    meter: Meter,
}

impl Describer<'_> {
    fn knowledge<S: StateSpace>(
        &mut self,
        space: &mut S,
        before: Option<&S::Set>,
        set: &S::Set,
    ) -> Result<Knowledge, Limit> {
        let count = space.count(set)?;
        let size = usize::try_from(&count).unwrap_or(usize::MAX);
        let listed = match self.extent {
            Extent::Brief if self.learner.is_none() => size.min(STATES_TOLD),
            Extent::Brief if size <= PRODUCT_STATES_TOLD && self.context.model.component_count() <= PARTS_TOLD => size,
            Extent::Whole if size <= MOST_STATES_LISTED => size,
            _ => 0,
        };
        self.meter.grow(listed * (size_of::<State>() + self.context.model.component_count() * size_of::<i64>()))?;
        let states = if listed == 0 { Vec::new() } else { space.list(set, listed)? };
        let mut facts = Vec::new();
        if let Some(learner) = &self.learner {
            let values: Vec<Values> = learner.values(space, set)?;
            facts = match before {
                Some(before) => learner.changed(&learner.values(space, before)?, &values),
                None => learner.known(self.context, &values),
            };
        }
        Ok(Knowledge { sample: Sample { count, states }, facts })
    }
}

/// Drops from the earlier sets what does not fit the last, and returns the steps that lose states,
/// latest first, each with its former set. If a step keeps its states, so do all before it.
fn narrow<S: StateSpace>(
    space: &mut S,
    replay: &Replay<S>,
    sets: &mut [S::Set],
) -> Result<Vec<(usize, S::Set)>, Limit> {
    let mut narrowed = Vec::new();
    for step in (0..sets.len() - 1).rev() {
        let fitting = Fitting::before(space, &sets[step + 1], replay.moves_after(step), &sets[step])?.states;
        if space.is_subset(&sets[step], &fitting)? {
            break;
        }
        narrowed.push((step, std::mem::replace(&mut sets[step], fitting)));
    }
    Ok(narrowed)
}

fn first_break<S: StateSpace>(
    space: &mut S,
    context: &Context,
    replay: &Replay<S>,
    check: &OpacityCheck,
) -> Result<Option<Break>, Limit> {
    let (judge, property) = (Judge::new(space, context, context.model.secret(check.view.secret))?, check.property);
    // Without a bound, what is revealing stays so, and no bounded property breaks any earlier.
    let unbounded = if property.bound() == UNBOUNDED { property } else { Property::InfiniteStep(property.strength()) };
    let (mut low, mut high) = (0, replay.end());
    while low < high {
        let middle = low.midpoint(high);
        match judge.disclosure(space, &mut Hindsight::new(replay, middle), unbounded)? {
            Some(_) => high = middle,
            None => low = middle + 1,
        }
    }
    for step in low..replay.end() {
        if let Some(disclosure) = judge.disclosure(space, &mut Hindsight::new(replay, step), property)? {
            return Ok(Some(Break { check: check.clone(), step, disclosure }));
        }
    }
    Ok(None)
}
