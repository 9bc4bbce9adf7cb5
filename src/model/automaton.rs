use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::{EventId, Names, StateId};
use crate::rows::Rows;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Transition {
    pub source: StateId,
    pub event: EventId,
    pub target: StateId,
}

/// A transition seen from its source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Move {
    pub event: EventId,
    pub target: StateId,
}

pub struct Automaton {
    /// `None` for the one automaton of a file without blocks.
    pub name: Option<String>,
    /// The template that this is an instance of.
    pub template: Option<String>,
    pub states: Arc<Names<StateId>>,
    pub state_spans: Arc<Vec<Span>>,
    /// Sorted, each with its place in an `initial` statement.
    pub initial: Vec<(StateId, Span)>,
    /// The events that it knows, sorted.
    pub alphabet: Vec<EventId>,
    /// For each state, sorted and without repeats.
    pub moves: Rows<Move>,
    /// For each of the `moves`, an index into `written`.
    pub origins: Vec<u32>,
    /// The event name of each transition, in the order of the source.
    pub written: Arc<Vec<Span>>,
}

impl Automaton {
    #[inline]
    pub fn moves(&self, state: StateId) -> &[Move] {
        self.moves.row(state.index())
    }

    pub fn moves_on(&self, state: StateId, event: EventId) -> &[Move] {
        let moves = self.moves(state);
        let moves = &moves[moves.partition_point(|step| step.event < event)..];
        &moves[..moves.partition_point(|step| step.event == event)]
    }

    pub fn transitions(&self) -> impl Iterator<Item = Transition> + Clone {
        let entries = self.moves.entries();
        entries.map(|(source, &Move { event, target })| Transition { source: StateId::new(source), event, target })
    }

    pub fn transition_count(&self) -> usize {
        self.origins.len()
    }

    /// Where the transition's event is written.
    pub fn span_of(&self, Transition { source, event, target }: Transition) -> Option<Span> {
        let position = self.moves(source).binary_search(&Move { event, target }).ok()?;
        Some(self.written[self.origins[self.moves.range(source.index()).start + position] as usize])
    }

    pub fn initial_span(&self, state: StateId) -> Option<Span> {
        self.initial.binary_search_by_key(&state, |&(state, _)| state).ok().map(|index| self.initial[index].1)
    }

    /// The states that this automaton could reach if no other held it back.
    pub fn reachable(&self) -> FixedBitSet {
        let mut queue: Vec<StateId> = self.initial.iter().map(|&(state, _)| state).collect();
        let mut reached = FixedBitSet::with_capacity(self.states.len());
        reached.extend(queue.iter().map(|state| state.index()));
        let mut next = 0;
        while let Some(&state) = queue.get(next) {
            queue
                .extend(self.moves(state).iter().map(|step| step.target).filter(|target| !reached.put(target.index())));
            next += 1;
        }
        reached
    }
}
