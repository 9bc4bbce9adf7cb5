//! Follows an observation backwards: which states of each earlier estimate fit what came after.

use super::context::Context;
use super::replay::Replay;
use super::run::Taken;
use crate::base::budget::Limit;
use crate::model::State;
use crate::space::{Moves, StateSpace};

/// Looks back from one step, as if the observation ended there, and only as far as it is asked to.
pub struct Hindsight<'r, S: StateSpace> {
    replay: &'r Replay<'r, S>,
    last: usize,
    /// From the last step backwards.
    steps: Vec<Fitting<S::Set>>,
}

/// The states of one step from which the rest of the observation can be shown.
pub struct Fitting<Set> {
    pub states: Set,
    /// Those of them that need no hidden move before the next observed event.
    pub exits: Set,
}

impl<Set> Fitting<Set> {
    /// The states of `within` from which a path in it, and then one of the moves, leads into `later`.
    pub fn before<S: StateSpace<Set = Set>>(
        space: &mut S,
        later: &Set,
        moves: Moves,
        within: &Set,
    ) -> Result<Self, Limit> {
        let exits = space.preimage(later, moves, within)?;
        Ok(Self { states: space.backward_closure(&exits, Moves::Hidden, within)?, exits })
    }
}

impl<'r, S: StateSpace> Hindsight<'r, S> {
    pub fn new(replay: &'r Replay<'r, S>, last: usize) -> Self {
        let estimate = replay.estimate(last);
        Self { replay, last, steps: vec![Fitting { states: estimate.clone(), exits: estimate.clone() }] }
    }

    /// The states of a step that fit the whole observation.
    pub fn states(&mut self, space: &mut S, step: usize) -> Result<S::Set, Limit> {
        while self.steps.len() <= self.last - step {
            let earlier = self.last - self.steps.len();
            let (later, moves) = (&self.steps[self.steps.len() - 1].states, self.replay.moves_after(earlier));
            self.steps.push(Fitting::before(space, later, moves, self.replay.estimate(earlier))?);
        }
        Ok(self.steps[self.last - step].states.clone())
    }

    /// A run to the end of the observation, from one of the [`Self::states`] of a step.
    pub fn run_from(
        &self,
        space: &mut S,
        context: &Context,
        step: usize,
        mut state: State,
    ) -> Result<Vec<Taken>, Limit> {
        let mut transitions = Vec::new();
        for step in step..self.last {
            let (fitting, later) = (&self.steps[self.last - step], &self.steps[self.last - step - 1]);
            let path = space.hidden_path_from(&state, &fitting.exits, &fitting.states)?;
            transitions.extend(Taken::along(context, &path, Moves::Hidden)?);
            let (source, moves) = (&path[path.len() - 1], self.replay.moves_after(step));
            let here = space.singleton(source)?;
            let image = space.image(&here, moves)?;
            let targets = space.intersection(&image, &later.states)?;
            state = space.pick(&targets, Some(source))?;
            transitions.push(Taken::between(context, source, moves, &state)?);
        }
        Ok(transitions)
    }

    pub fn replay(&self) -> &'r Replay<'r, S> {
        self.replay
    }

    pub fn last(&self) -> usize {
        self.last
    }
}
