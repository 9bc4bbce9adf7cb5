//! The definitions of opacity, applied to one observation.

use rustc_hash::FxHashSet;

use super::context::Context;
use super::hindsight::{Fitting, Hindsight};
use super::replay::Replay;
use super::run::Run;
use crate::base::budget::Limit;
use crate::base::property::{Property, Strength};
use crate::model::Secret;
use crate::space::StateSpace;

/// What a revealing observation gives away.
#[derive(Clone, Debug)]
pub struct Disclosure {
    /// The least K for which it is revealing.
    pub delay: usize,
    /// For `value of`, the values that are left, sorted. An ordinary secret has the one value `[]`.
    pub candidates: Vec<Vec<i64>>,
}

/// Tells whether observations are revealing for one secret.
pub struct Judge<'a, S: StateSpace> {
    context: &'a Context<'a>,
    secret: &'a Secret,
    is_secret: S::Condition,
}

impl<'a, S: StateSpace> Judge<'a, S> {
    pub fn new(space: &mut S, context: &'a Context<'a>, secret: &'a Secret) -> Result<Self, Limit> {
        Ok(Self { context, secret, is_secret: space.condition(&secret.condition())? })
    }

    /// `None` if the observation, up to where the hindsight starts, is not revealing for the property.
    pub fn disclosure(
        &self,
        space: &mut S,
        hindsight: &mut Hindsight<S>,
        property: Property,
    ) -> Result<Option<Disclosure>, Limit> {
        let last = hindsight.last();
        let most_delay = property.bound().min(last as u64) as usize;
        if property == Property::InitialState {
            let fitting = hindsight.states(space, 0)?;
            let starts = space.intersection(&fitting, hindsight.replay().entered(0))?;
            return Ok(self.candidates(space, &starts)?.map(|candidates| Disclosure { delay: last, candidates }));
        }
        match property.strength() {
            Strength::Weak => self.weak(space, hindsight, most_delay),
            Strength::Strong if self.secret.value.is_some() => self.strong_for_values(space, hindsight, most_delay),
            Strength::Strong => {
                let delay = strong_delay(space, hindsight.replay(), &self.is_secret, last, most_delay)?;
                Ok(delay.map(|delay| Disclosure { delay, candidates: vec![Vec::new()] }))
            }
        }
    }

    fn weak(
        &self,
        space: &mut S,
        hindsight: &mut Hindsight<S>,
        most_delay: usize,
    ) -> Result<Option<Disclosure>, Limit> {
        for delay in 0..=most_delay {
            let fitting = hindsight.states(space, hindsight.last() - delay)?;
            if let Some(candidates) = self.candidates(space, &fitting)? {
                return Ok(Some(Disclosure { delay, candidates }));
            }
        }
        Ok(None)
    }

    /// What is left of the secret, if an intruder who knows that the state is in the set knows too much.
    fn candidates(&self, space: &mut S, set: &S::Set) -> Result<Option<Vec<Vec<i64>>>, Limit> {
        if let Some(value) = &self.secret.value {
            return space.secret_values(set, self.secret, value.among - 1);
        }
        let public = space.exclude(set, &self.is_secret)?;
        Ok(space.is_empty(&public).then(|| vec![Vec::new()]))
    }

    /// A value is given away when every run has it within the window, so any one run has it there.
    /// That leaves only the values of one run to try, and of those only the ones that it has had
    /// more recently than the least delay found so far.
    fn strong_for_values(
        &self,
        space: &mut S,
        hindsight: &Hindsight<S>,
        most_delay: usize,
    ) -> Result<Option<Disclosure>, Limit> {
        let (replay, last) = (hindsight.replay(), hindsight.last());
        let mut state = space.pick(replay.entered(last), None)?;
        let (start, transitions) = replay.run_to(space, self.context, last, state.clone())?;
        let run = Run::new(self.context, start, transitions);
        let (mut earlier, mut age) = (run.transitions.iter().rev(), 0);
        let (mut tried, mut best) = (FxHashSet::default(), None::<Disclosure>);
        while age <= most_delay && best.as_ref().is_none_or(|best| age < best.delay) {
            if let Some(value) = self.secret.value_in(&state).filter(|value| tried.insert(value.clone())) {
                let candidates = vec![value];
                let has_value = space.condition(&self.secret.condition_for(&candidates))?;
                let bound = best.as_ref().map_or(most_delay, |best| best.delay - 1);
                if let Some(delay) = strong_delay(space, replay, &has_value, last, bound)? {
                    best = Some(Disclosure { delay, candidates });
                }
            }
            let Some(taken) = earlier.next() else { break };
            taken.undo(&mut state);
            age += usize::from(taken.signal.is_some());
        }
        Ok(best)
    }
}

/// The least delay for which no run avoids the secret from the event that opens the window on.
fn strong_delay<S: StateSpace>(
    space: &mut S,
    replay: &Replay<S>,
    is_secret: &S::Condition,
    last: usize,
    most_delay: usize,
) -> Result<Option<usize>, Limit> {
    let mut avoiding = space.exclude(replay.estimate(last), is_secret)?;
    for delay in 0..=most_delay {
        let step = last - delay;
        if delay > 0 {
            let public = space.exclude(replay.estimate(step), is_secret)?;
            avoiding = Fitting::before(space, &avoiding, replay.moves_after(step), &public)?.states;
        }
        let alibis = space.intersection(&avoiding, replay.entered(step))?;
        if space.is_empty(&alibis) {
            return Ok(Some(delay));
        }
    }
    Ok(None)
}
