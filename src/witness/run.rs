//! A run of the model, kept as its start and what each transition changes.

use smallvec::SmallVec;

use super::context::{Context, Place};
use crate::base::budget::Limit;
use crate::model::{Component, EventId, Share, Signal, State, Valuation};
use crate::space::Moves;

/// A *position* counts transitions, hidden ones included, and a *step* counts those that are seen.
#[derive(Clone, Debug)]
pub struct Run {
    pub start: State,
    pub transitions: Vec<Taken>,
}

/// A transition of the whole model.
#[derive(Clone, Debug)]
pub struct Taken {
    pub event: EventId,
    pub signal: Option<Signal>,
    pub changes: SmallVec<[Change; 1]>,
}

#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub component: Component,
    pub before: i64,
    pub after: i64,
}

impl Taken {
    /// The first of the moves that leads from one state to the other.
    ///
    /// The model's own rule for a step is asked, so a fault in the operations on sets cannot put a
    /// transition into a run that the model does not have.
    pub fn between(context: &Context, source: &State, moves: Moves, target: &State) -> Result<Self, Limit> {
        let Context { model, stepper, intruder, budget, .. } = context;
        let change = |component| {
            let (before, after) = (source.component(component), target.component(component));
            (before != after).then_some(Change { component, before, after })
        };
        let changes: SmallVec<[Change; 1]> = model.components().filter_map(change).collect();
        let is_known_to_those_that_move = |event: &EventId| {
            changes.iter().all(|change| match change.component {
                Component::Automaton(id) => model.automaton(id).alphabet.binary_search(event).is_ok(),
                Component::Variable(_) => true,
            })
        };
        let mut events = Vec::new();
        // One automaton that moves has far fewer transitions to try than the whole model.
        if let Some(Change { component: Component::Automaton(id), .. }) = changes.first() {
            let (automaton, location) = (model.automaton(*id), source.location(*id));
            events.extend(automaton.moves(location).iter().map(|step| step.event));
            events.extend(automaton.rules_from(location).map(|rule| rule.event));
            events.sort_unstable();
        } else {
            stepper.candidates(source, &mut events);
        }
        events.retain(is_known_to_those_that_move);
        for event in events {
            let signal = intruder.sees(event);
            if moves.include(signal) && stepper.shares(source, event, target, budget)?.is_some() {
                return Ok(Self { event, signal, changes });
            }
        }
        unreachable!("each step of a replayed run is a transition of the model")
    }

    /// One for each two neighbours of the path.
    pub fn along(context: &Context, path: &[State], moves: Moves) -> Result<Vec<Self>, Limit> {
        path.windows(2).map(|pair| Self::between(context, &pair[0], moves, &pair[1])).collect()
    }

    pub fn apply(&self, state: &mut State) {
        for change in &self.changes {
            state.set(change.component, change.after);
        }
    }

    pub fn undo(&self, state: &mut State) {
        for change in &self.changes {
            state.set(change.component, change.before);
        }
    }

    pub fn changes(&self, component: Component) -> bool {
        self.changes.iter().any(|change| change.component == component)
    }
}

impl Run {
    pub fn new(context: &Context, start: State, transitions: Vec<Taken>) -> Self {
        assert!(context.model.is_initial(&start), "a replayed run starts in an initial state");
        Self { start, transitions }
    }

    pub fn states(&self) -> impl Iterator<Item = State> {
        let later = self.transitions.iter().scan(self.start.clone(), |state, taken| {
            taken.apply(state);
            Some(state.clone())
        });
        [self.start.clone()].into_iter().chain(later)
    }

    /// The state after `position` transitions.
    pub fn state_at(&self, position: usize) -> State {
        let mut state = self.start.clone();
        for taken in &self.transitions[..position] {
            taken.apply(&mut state);
        }
        state
    }

    pub fn end(&self) -> State {
        self.state_at(self.transitions.len())
    }

    /// How many of the first `position` transitions are seen.
    pub fn step_at(&self, position: usize) -> usize {
        self.transitions[..position].iter().filter(|taken| taken.signal.is_some()).count()
    }

    /// The transitions of each step: the one that is seen, which step 0 lacks, and the hidden ones after it.
    pub fn steps(&self) -> Vec<std::ops::Range<usize>> {
        let (mut steps, mut start) = (Vec::new(), 0);
        for (position, taken) in self.transitions.iter().enumerate() {
            if taken.signal.is_some() {
                steps.push(start..position);
                start = position;
            }
        }
        steps.push(start..self.transitions.len());
        steps
    }

    /// The last transition that changes the component.
    pub fn last_change(&self, component: Component) -> Option<usize> {
        self.transitions.iter().rposition(|taken| taken.changes(component))
    }

    /// Each automaton's part in a transition, those that change their state first.
    pub fn shares<'m>(&self, context: &Context<'m>, position: usize) -> Result<Vec<Share<'m>>, Limit> {
        let taken = &self.transitions[position];
        let (source, target) = (self.state_at(position), self.state_at(position + 1));
        let mut shares = context.stepper.shares(&source, taken.event, &target, &context.budget)?.unwrap_or_default();
        shares.sort_by_key(|share| source.location(share.automaton) == target.location(share.automaton));
        Ok(shares)
    }

    /// Where a transition's change to the component is written.
    pub fn place_of_change(&self, context: &Context, position: usize, component: Component) -> Result<Place, Limit> {
        let (source, shares) = (self.state_at(position), self.shares(context, position)?);
        let makes_change = |share: &&Share| match component {
            Component::Automaton(automaton) => share.automaton == automaton,
            Component::Variable(variable) => share
                .rule
                .is_some_and(|rule| rule.updates.iter().any(|update| update.place.place(&source) == Ok(variable))),
        };
        // No update writes the flag of a `happened`, so the event itself stands for it.
        Ok(shares.iter().find(makes_change).unwrap_or(&shares[0]).into())
    }
}

impl From<&Share<'_>> for Place {
    fn from(share: &Share) -> Self {
        Self { span: share.span, automaton: Some(share.automaton) }
    }
}
