//! Follows an observation backwards: which states of each earlier estimate fit what came after.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::Replay;
use crate::model::{EventId, StateId, System, Transition};
use crate::property::Passage;

pub struct Hindsight {
    /// For each position of the replay from `offset` on, how a run from there shows the rest.
    onward: Vec<Onward>,
    offset: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Onward {
    Impossible,
    Done,
    Through(EventId, u32),
}

impl Hindsight {
    /// Looks back over the steps from the last of them, as if the observation ended there.
    pub fn new(system: &System, replay: &Replay, steps: RangeInclusive<usize>, passage: Passage) -> Self {
        let (offset, last) = (replay.positions(*steps.start()).start, *steps.end());
        let mut hindsight = Self { onward: vec![Onward::Impossible; replay.positions(last).end - offset], offset };
        let mut later = FxHashMap::<StateId, u32>::default();
        for step in steps.rev() {
            let (mut fitting, mut hidden) = (Vec::new(), Vec::new());
            for position in replay.positions(step) {
                let state = replay.states[position];
                if passage == Passage::Public && system.is_secret(state) {
                    continue;
                }
                let moves = system.moves(state).iter();
                let mut observed =
                    moves.clone().filter(|next| system.signal(next.event) == replay.observation().get(step).copied());
                let onward = match step == last {
                    true => Some(Onward::Done),
                    false => observed.find_map(|next| Some(Onward::Through(next.event, *later.get(&next.target)?))),
                };
                if let Some(onward) = onward {
                    hindsight.onward[position - offset] = onward;
                    fitting.push(position);
                } else {
                    hidden.extend(
                        moves
                            .filter(|next| system.signal(next.event).is_none())
                            .map(|next| (next.target, next.event, position)),
                    );
                }
            }
            hindsight.close(replay, &mut fitting, hidden);
            later = fitting.iter().map(|&position| (replay.states[position], position as u32)).collect();
        }
        hindsight
    }

    /// Adds the positions from which hidden moves, given as target, event and source, lead to one that fits.
    fn close(&mut self, replay: &Replay, fitting: &mut Vec<usize>, mut hidden: Vec<(StateId, EventId, usize)>) {
        hidden.sort_unstable();
        let mut done = 0;
        while let Some(&position) = fitting.get(done) {
            let state = replay.states[position];
            let into_state = hidden[hidden.partition_point(|&(target, ..)| target < state)..].iter();
            for &(_, event, source) in into_state.take_while(|&&(target, ..)| target == state) {
                if self.onward[source - self.offset] == Onward::Impossible {
                    self.onward[source - self.offset] = Onward::Through(event, position as u32);
                    fitting.push(source);
                }
            }
            done += 1;
        }
    }

    /// The states of a step that fit the whole observation.
    pub fn states(&self, replay: &Replay, step: usize) -> impl Iterator<Item = StateId> {
        self.fitting(replay, step, replay.estimate(step).len())
    }

    /// Those of them that the step's event enters.
    pub fn entered(&self, replay: &Replay, step: usize) -> impl Iterator<Item = StateId> {
        self.fitting(replay, step, replay.entered(step).len())
    }

    fn fitting(&self, replay: &Replay, step: usize, first: usize) -> impl Iterator<Item = StateId> {
        let positions = replay.positions(step).take(first);
        positions
            .filter(|&position| self.onward[position - self.offset] != Onward::Impossible)
            .map(|position| replay.states[position])
    }

    /// A run from a state that fits to the end of the observation.
    pub fn run_from(&self, replay: &Replay, step: usize, state: StateId) -> impl Iterator<Item = Transition> {
        let mut position = replay.position(step, state);
        std::iter::from_fn(move || {
            let Onward::Through(event, next) = self.onward[position - self.offset] else { return None };
            let source = replay.states[std::mem::replace(&mut position, next as usize)];
            Some(Transition { source, event, target: replay.states[position] })
        })
    }
}
