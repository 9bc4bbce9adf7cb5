//! Follows an observation forwards.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::Hindsight;
use crate::budget::{Limit, bytes_of};
use crate::model::{Move, Signal, StateId, System, Transition};
use crate::property::{Passage, Property, Strength};

/// The intruder's estimate after each step of an observation, as far as it can occur.
pub struct Replay {
    observation: Vec<Signal>,
    passage: Passage,
    /// All estimates, one after the other.
    pub(super) states: Vec<StateId>,
    /// For each of the `states`, the position that it was first reached from and the move taken.
    parents: Vec<Option<(u32, Move)>>,
    segments: Vec<Segment>,
}

struct Segment {
    positions: Range<usize>,
    /// The first so many states are those that the observed event enters, before any hidden move.
    entered: usize,
}

impl Replay {
    pub fn new(system: &mut System, observation: &[Signal]) -> Result<Self, Limit> {
        Self::starting_in(system, system.initial().to_vec(), observation, Passage::Any)
    }

    /// Follows only the runs that start in the states and keep to the passage.
    pub fn starting_in(
        system: &mut System,
        states: Vec<StateId>,
        observation: &[Signal],
        passage: Passage,
    ) -> Result<Self, Limit> {
        let (mut seen, parents) = (states.iter().copied().collect(), vec![None; states.len()]);
        let mut replay = Self { observation: Vec::new(), passage, states, parents, segments: Vec::new() };
        replay.close(system, 0, &mut seen)?;
        let mut meter = system.budget.meter();
        for &signal in observation {
            let start = replay.states.len();
            seen = FxHashSet::default();
            replay
                .positions(replay.steps())
                .for_each(|position| replay.follow(system, position, Some(signal), &mut seen));
            if seen.is_empty() {
                break;
            }
            replay.observation.push(signal);
            replay.close(system, start, &mut seen)?;
            // A leak that was found in time is explained even if the time has run out since.
            if meter.update(2 * (bytes_of(&replay.states) + bytes_of(&replay.parents))) == Err(Limit::Memory) {
                return Err(Limit::Memory);
            }
        }
        Ok(replay)
    }

    fn close(&mut self, system: &mut System, start: usize, seen: &mut FxHashSet<StateId>) -> Result<(), Limit> {
        let (entered, mut position) = (self.states.len() - start, start);
        while position < self.states.len() {
            system.explore(self.states[position])?;
            self.follow(system, position, None, seen);
            position += 1;
        }
        self.segments.push(Segment { positions: start..position, entered });
        Ok(())
    }

    fn follow(&mut self, system: &System, position: usize, signal: Option<Signal>, seen: &mut FxHashSet<StateId>) {
        for &step in system.moves(self.states[position]) {
            let is_allowed = || self.passage == Passage::Any || !system.is_secret(step.target);
            if system.signal(step.event) == signal && is_allowed() && seen.insert(step.target) {
                self.states.push(step.target);
                self.parents.push(Some((position as u32, step)));
            }
        }
    }

    /// How many events of the observation can occur.
    pub fn steps(&self) -> usize {
        self.observation.len()
    }

    pub fn observation(&self) -> &[Signal] {
        &self.observation
    }

    /// Where the system could be after so many observed events.
    pub fn estimate(&self, step: usize) -> &[StateId] {
        &self.states[self.positions(step)]
    }

    /// The part of the estimate that the observed event enters, or the initial states.
    pub fn entered(&self, step: usize) -> &[StateId] {
        &self.estimate(step)[..self.segments[step].entered]
    }

    /// What could be seen next at the end.
    pub fn next_signals(&self, system: &System) -> Vec<Signal> {
        let moves = self.estimate(self.steps()).iter().flat_map(|&state| system.moves(state));
        let mut signals: Vec<Signal> = moves.filter_map(|step| system.signal(step.event)).collect();
        signals.sort_unstable();
        signals.dedup();
        signals
    }

    /// The least K for which the first `last` events are revealing, if the property allows that much.
    pub fn delay(&self, system: &System, property: Property, last: usize) -> Option<usize> {
        let first = last - property.bound().min(last as u64) as usize;
        let is_secret = |state| system.is_secret(state);
        if property == Property::InitialState {
            let hindsight = Hindsight::new(system, self, 0..=last, Passage::Any);
            return hindsight.entered(self, 0).all(is_secret).then_some(last);
        }
        let step = match property.strength() {
            Strength::Weak => {
                let hindsight = Hindsight::new(system, self, first..=last, Passage::Any);
                (first..=last).rev().find(|&step| hindsight.states(self, step).all(is_secret))
            }
            Strength::Strong => {
                let hindsight = Hindsight::new(system, self, first..=last, Passage::Public);
                (first..=last).rev().find(|&step| hindsight.entered(self, step).next().is_none())
            }
        };
        step.map(|step| last - step)
    }

    /// A run from an initial state to a state of the estimate.
    pub fn run_to(&self, step: usize, state: StateId) -> Vec<Transition> {
        let (mut position, mut run) = (self.position(step, state), Vec::new());
        while let Some((parent, Move { event, target })) = self.parents[position] {
            position = parent as usize;
            run.push(Transition { source: self.states[position], event, target });
        }
        run.reverse();
        run
    }

    pub(super) fn positions(&self, step: usize) -> Range<usize> {
        self.segments[step].positions.clone()
    }

    pub(super) fn position(&self, step: usize, state: StateId) -> usize {
        self.positions(step).find(|&position| self.states[position] == state).expect("the state is in the estimate")
    }
}
