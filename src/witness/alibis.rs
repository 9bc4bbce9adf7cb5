//! The runs that kept the intruder in doubt for a while, and how the last of them ended.

use super::{Replay, Witness};
use crate::budget::Limit;
use crate::model::{StateId, System, Transition};
use crate::property::{Passage, Property, Strength};

pub struct Alibis {
    /// The step at which the window opens.
    first: usize,
    /// `None` if there never was one.
    pub replay: Option<Replay>,
    pub end: Option<AlibiEnd>,
}

#[derive(Clone, Copy)]
pub enum AlibiEnd {
    /// The state, which this transition entered if any did, cannot show the next event.
    Stuck(StateId, Option<Transition>),
    EntersSecret(Transition),
}

impl Alibis {
    pub fn of(system: &mut System, property: Property, witness: &Witness) -> Result<Self, Limit> {
        let (first, all) = (witness.secret_step(), &witness.replay);
        let (candidates, passage) = match property.strength() {
            _ if property == Property::InitialState => (all.entered(0), Passage::Any),
            Strength::Weak => (all.estimate(first), Passage::Any),
            Strength::Strong => (all.entered(first), Passage::Public),
        };
        let starts: Vec<StateId> = candidates.iter().copied().filter(|&state| !system.is_secret(state)).collect();
        if starts.is_empty() {
            return Ok(Self { first, replay: None, end: None });
        }
        let replay = Replay::starting_in(system, starts, &witness.observation[first..], passage)?;
        let (last, next) = (replay.estimate(replay.steps()), witness.observation[first + replay.steps()]);
        let into_secret = last.iter().find_map(|&source| {
            let step = system.moves(source).iter().find(|step| system.signal(step.event) == Some(next))?;
            Some(Transition { source, event: step.event, target: step.target })
        });
        let end = into_secret.map(AlibiEnd::EntersSecret).unwrap_or_else(|| {
            let entry = replay.run_to(replay.steps(), last[0]).pop().or_else(|| all.run_to(first, last[0]).pop());
            AlibiEnd::Stuck(last[0], entry)
        });
        Ok(Self { first, replay: Some(replay), end: Some(end) })
    }

    /// Where they can be at a step of the observation; `None` before the window opens.
    pub fn at(&self, step: usize) -> Option<&[StateId]> {
        let step = step.checked_sub(self.first)?;
        Some(self.replay.as_ref().filter(|replay| step <= replay.steps()).map_or(&[], |replay| replay.estimate(step)))
    }

    /// The first step at which there is none.
    pub fn gone_at(&self) -> usize {
        self.first + self.replay.as_ref().map_or(0, |replay| replay.steps() + 1)
    }
}
