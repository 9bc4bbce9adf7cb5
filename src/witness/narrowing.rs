//! How far an observation narrows the secret's first value down.

use super::context::Context;
use crate::base::budget::Limit;
use crate::model::Signal;
use crate::space::{Count, Moves, StateSpace};

/// An observation, and how many of the secret's values fit it.
#[derive(Clone, Debug)]
pub struct Narrowing {
    pub observation: Vec<Signal>,
    pub left: Count,
    pub of: Count,
}

/// The search ends after this many steps in a row that rule nothing out.
const MOST_IDLE_STEPS: usize = 16;

/// Lengthens an observation, each time by the signal that leaves the fewest values. The secret must never change, so
/// that an estimate has the values that fit. `best` is kept up to date, since a limit may end the search at any time.
pub fn narrow_further<S: StateSpace>(
    space: &mut S,
    context: &Context,
    observation: &[Signal],
    best: &mut Option<Narrowing>,
) -> Result<(), Limit> {
    let parts = context.secret.value.as_ref().map_or(&[][..], |value| &value.parts);
    let (initial, has_value) = (space.initial()?, space.condition(&context.secret.condition())?);
    let starts = space.restrict(&initial, &has_value)?;
    let (of, mut estimate) = (space.count_values(&starts, parts)?, space.closure(&starts, Moves::Hidden, None)?);
    for &signal in observation {
        estimate = after(space, &estimate, signal)?;
    }
    let mut here = Narrowing { observation: observation.to_vec(), left: space.count_values(&estimate, parts)?, of };
    let mut idle_steps = 0;
    while idle_steps < MOST_IDLE_STEPS {
        idle_steps += 1;
        if here.left < *best.as_ref().map_or(&here.of, |best| &best.left) {
            (*best, idle_steps) = (Some(here.clone()), 0);
        }
        let mut signals: Vec<Signal> =
            space.enabled_events(&estimate)?.into_iter().filter_map(|event| context.intruder.sees(event)).collect();
        signals.sort_unstable();
        signals.dedup();
        // Among equals the signal that was seen least is taken, so that a second try differs from the first.
        signals.sort_by_cached_key(|signal| here.observation.iter().filter(|&seen| seen == signal).count());
        let mut steps = Vec::new();
        for signal in signals {
            let next = after(space, &estimate, signal)?;
            steps.push((space.count_values(&next, parts)?, signal, next));
        }
        let Some((left, signal, next)) = steps.into_iter().min_by(|first, second| first.0.cmp(&second.0)) else {
            break;
        };
        here.observation.push(signal);
        (here.left, estimate) = (left, next);
    }
    Ok(())
}

fn after<S: StateSpace>(space: &mut S, estimate: &S::Set, signal: Signal) -> Result<S::Set, Limit> {
    let entered = space.image(estimate, Moves::Seen(signal))?;
    space.closure(&entered, Moves::Hidden, None)
}
