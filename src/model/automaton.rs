//! One automaton: its states, its plain transitions, and those with guards and updates.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::id::{EventId, StateId};
use super::names::Names;
use super::queue::Queue;
use super::rule::Rule;
use crate::base::rows::Rows;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Transition {
    pub source: StateId,
    pub event: EventId,
    pub target: StateId,
}

/// A transition seen from its source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Move {
    pub event: EventId,
    pub target: StateId,
}

#[derive(Clone)]
pub struct Automaton {
    /// `None` for the one automaton of a file without blocks.
    pub name: Option<String>,
    /// The template that this is an instance of.
    pub template: Option<String>,
    /// The name of its block or template in the source, which the automata of one loop share.
    pub span: Span,
    /// A monitor never holds an event back, and makes none happen.
    pub is_monitor: bool,
    /// If it declares none, it has the one state `""`.
    pub has_states: bool,
    pub states: Arc<Names<StateId>>,
    pub state_spans: Arc<Vec<Span>>,
    /// Sorted, each with its place in an `initial` statement.
    pub initial: Vec<(StateId, Span)>,
    /// The events that it knows, sorted.
    pub alphabet: Vec<EventId>,
    /// The transitions with no guard and no update. For each state, sorted and without repeats.
    pub moves: Rows<Move>,
    /// For each of the `moves`, an index into `written`.
    pub origins: Vec<u32>,
    /// For each of the `moves`, the sum of the weights with which it is written, or `None` if it is
    /// [bare](Rule::is_bare). It is empty if all are.
    pub weights: Vec<Option<f64>>,
    /// The event name of each transition, in the order of the source.
    pub written: Arc<Vec<Span>>,
    /// Sorted by source and event.
    pub rules: Vec<Rule>,
}

impl Automaton {
    #[inline]
    pub fn moves(&self, state: StateId) -> &[Move] {
        self.moves.row(state.index())
    }

    pub fn moves_on(&self, state: StateId, event: EventId) -> &[Move] {
        equal_range(self.moves(state), |step| step.event.cmp(&event))
    }

    /// The rules of `on`, then those from the state.
    #[inline]
    pub fn rules_from(&self, state: StateId) -> impl Iterator<Item = &Rule> {
        let from = |source| equal_range(&self.rules, |rule| rule.source.cmp(&source));
        from(None).iter().chain(from(Some(state)))
    }

    #[inline]
    pub fn rules_on(&self, state: StateId, event: EventId) -> impl Iterator<Item = &Rule> {
        let from = |source| equal_range(&self.rules, |rule| (rule.source, rule.event).cmp(&(source, event)));
        from(None).iter().chain(from(Some(state)))
    }

    /// Without the rules.
    pub fn transitions(&self) -> impl Iterator<Item = Transition> + Clone {
        let entries = self.moves.entries();
        entries.map(|(source, &Move { event, target })| Transition { source: StateId::new(source), event, target })
    }

    pub fn transition_count(&self) -> usize {
        self.origins.len() + self.rules.len()
    }

    /// Where the transition's event is written.
    pub fn span_of(&self, transition: Transition) -> Option<Span> {
        Some(self.written[self.origins[self.position_of(transition)?] as usize])
    }

    /// `None` if it is [bare](Rule::is_bare), and so weighs 1.
    pub fn weight_of(&self, transition: Transition) -> Option<f64> {
        if self.weights.is_empty() { None } else { self.weights[self.position_of(transition)?] }
    }

    /// Its place among all `moves`.
    pub fn position_of(&self, Transition { source, event, target }: Transition) -> Option<usize> {
        Some(self.moves.range(source.index()).start + self.moves(source).binary_search(&Move { event, target }).ok()?)
    }

    pub fn initial_span(&self, state: StateId) -> Option<Span> {
        self.initial.binary_search_by_key(&state, |&(state, _)| state).ok().map(|index| self.initial[index].1)
    }

    /// The states that this automaton could reach if no other automaton and no guard held it back.
    pub fn reachable(&self) -> FixedBitSet {
        self.reachable_from(self.initial.iter().map(|&(state, _)| state))
    }

    pub fn reachable_from(&self, starts: impl IntoIterator<Item = StateId>) -> FixedBitSet {
        let (mut queue, mut next) = (Queue::new(self.states.len()), 0);
        for state in starts {
            queue.push(state);
        }
        while let Some(&state) = queue.states().get(next) {
            for step in self.moves(state) {
                queue.push(step.target);
            }
            if !self.rules.is_empty() {
                for target in self.rules_from(state).filter_map(|rule| rule.target) {
                    queue.push(target);
                }
            }
            next += 1;
        }
        let mut reached = FixedBitSet::with_capacity(self.states.len());
        for state in queue.states() {
            reached.insert(state.index());
        }
        reached
    }
}

/// The items of a sorted slice that compare as equal.
#[inline]
fn equal_range<T>(items: &[T], compare: impl Fn(&T) -> std::cmp::Ordering) -> &[T] {
    let rest = &items[items.partition_point(|item| compare(item).is_lt())..];
    &rest[..rest.partition_point(|item| compare(item).is_eq())]
}
