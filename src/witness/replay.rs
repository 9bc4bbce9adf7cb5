//! Follows an observation forwards.

use super::context::Context;
use super::run::Taken;
use crate::base::budget::Limit;
use crate::model::{Signal, State};
use crate::space::{Moves, StateSpace};

/// Where some runs can be after each step of an observation, as far as any of them shows it.
pub struct Replay<'o, S: StateSpace> {
    pub observation: &'o [Signal],
    /// The step at which the runs start.
    pub first: usize,
    segments: Vec<Segment<S::Set>>,
}

struct Segment<Set> {
    entered: Set,
    estimate: Set,
}

impl<'o, S: StateSpace> Replay<'o, S> {
    /// Follows all runs, and so gives the intruder's estimates.
    pub fn new(space: &mut S, observation: &'o [Signal]) -> Result<Self, Limit> {
        let initial = space.initial()?;
        Self::follow(space, observation, 0, initial, |_, _| Ok(None))
    }

    /// Follows the runs that are in one of the states at step `first`. Where `allowed` gives a set
    /// for a step, they must keep within it.
    pub fn follow(
        space: &mut S,
        observation: &'o [Signal],
        first: usize,
        mut entered: S::Set,
        allowed: impl Fn(&mut S, usize) -> Result<Option<S::Set>, Limit>,
    ) -> Result<Self, Limit> {
        let mut segments = Vec::new();
        for step in first..=observation.len() {
            let within = allowed(space, step)?;
            if let Some(within) = &within {
                entered = space.intersection(&entered, within)?;
            }
            if space.is_empty(&entered) {
                break;
            }
            let estimate = space.closure(&entered, Moves::Hidden, within.as_ref())?;
            segments.push(Segment { entered: entered.clone(), estimate: estimate.clone() });
            if let Some(&signal) = observation.get(step) {
                entered = space.image(&estimate, Moves::Seen(signal))?;
            }
        }
        Ok(Self { observation, first, segments })
    }

    /// The first step that none of the runs gets to.
    pub fn end(&self) -> usize {
        self.first + self.segments.len()
    }

    /// Where the runs can be after `step` observed events.
    pub fn estimate(&self, step: usize) -> &S::Set {
        &self.segments[step - self.first].estimate
    }

    /// The part of the estimate that the observed event enters, or where the runs start.
    pub fn entered(&self, step: usize) -> &S::Set {
        &self.segments[step - self.first].entered
    }

    /// The moves that lead from a step to the next.
    pub fn moves_after(&self, step: usize) -> Moves {
        Moves::Seen(self.observation[step])
    }

    /// One of the runs that get to a state of a step's estimate: its start, and its transitions.
    pub fn run_to(
        &self,
        space: &mut S,
        context: &Context,
        step: usize,
        mut state: State,
    ) -> Result<(State, Vec<Taken>), Limit> {
        let mut backwards = Vec::new();
        for step in (self.first..=step).rev() {
            let mut path = space.hidden_path_to(self.entered(step), &state, self.estimate(step))?;
            backwards.extend(Taken::along(context, &path, Moves::Hidden)?.into_iter().rev());
            state = path.swap_remove(0);
            if step > self.first {
                let (here, moves) = (space.singleton(&state)?, self.moves_after(step - 1));
                let sources = space.preimage(&here, moves, self.estimate(step - 1))?;
                let source = self.pick_early(space, step - 1, &sources, Some(&state))?;
                backwards.push(Taken::between(context, &source, moves, &state)?);
                state = source;
            }
        }
        backwards.reverse();
        Ok((state, backwards))
    }

    /// One of these states of a step, and if possible one that needs no hidden move.
    pub fn pick_early(&self, space: &mut S, step: usize, set: &S::Set, like: Option<&State>) -> Result<State, Limit> {
        let entered = space.intersection(set, self.entered(step))?;
        space.pick(if space.is_empty(&entered) { set } else { &entered }, like)
    }
}
