//! Replays one observation against the definitions: what the intruder knows, whether it is
//! revealing and how late, and a run that shows it.
//!
//! The engines hand over nothing but an observation, so each leak that they claim is confirmed here.

mod alibis;
mod hindsight;
mod replay;

pub use alibis::{AlibiEnd, Alibis};
pub use hindsight::Hindsight;
pub use replay::Replay;

use crate::budget::Limit;
use crate::model::{Signal, StateId, System, Transition};
use crate::property::{Passage, Property};

pub struct Witness {
    pub observation: Vec<Signal>,
    pub delay: usize,
    pub start: StateId,
    /// A real run from `start`, hidden events included, that shows the observation.
    pub run: Vec<Transition>,
    /// How many of the run's transitions lie before the secret state that is given away.
    pub secret_at: usize,
    pub replay: Replay,
}

impl Witness {
    /// `None` if the observation cannot occur, or is not revealing for the property.
    pub fn of(system: &mut System, property: Property, observation: Vec<Signal>) -> Result<Option<Self>, Limit> {
        let replay = Replay::new(system, &observation)?;
        let Some(delay) =
            (replay.steps() == observation.len()).then(|| replay.delay(system, property, observation.len())).flatten()
        else {
            return Ok(None);
        };
        let step = observation.len() - delay;
        let hindsight = Hindsight::new(system, &replay, step..=observation.len(), Passage::Any);
        let mut candidates = hindsight.states(&replay, step);
        // The states entered come first, so for `initial-state` this is an initial one.
        let secret = candidates
            .find(|&state| system.is_secret(state))
            .expect("with no alibi left, every run is in a secret at this step");
        drop(candidates);
        let mut run = replay.run_to(step, secret);
        let (start, secret_at) = (run.first().map_or(secret, |first| first.source), run.len());
        run.extend(hindsight.run_from(&replay, step, secret));
        Ok(Some(Self { observation, delay, start, run, secret_at, replay }))
    }

    pub fn states(&self) -> impl Iterator<Item = StateId> {
        [self.start].into_iter().chain(self.run.iter().map(|transition| transition.target))
    }

    pub fn secret_state(&self) -> StateId {
        self.entry().map_or(self.start, |entry| entry.target)
    }

    /// The transition that enters the secret state, unless the run starts in it.
    pub fn entry(&self) -> Option<Transition> {
        self.secret_at.checked_sub(1).map(|position| self.run[position])
    }

    /// The run's last observed transition.
    pub fn revealing(&self, system: &System) -> Option<Transition> {
        self.run.iter().rev().find(|transition| system.signal(transition.event).is_some()).copied()
    }

    /// The step whose secret is given away.
    pub fn secret_step(&self) -> usize {
        self.observation.len() - self.delay
    }
}
