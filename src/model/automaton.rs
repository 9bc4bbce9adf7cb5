//! One automaton: its states, its plain transitions, and those with guards and updates.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::expression::Expr;
use super::id::{EventId, StateId};
use super::names::Names;
use super::queue::Queue;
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

/// A transition that has a guard or updates, or that `on` gives to every state.
#[derive(Clone, Debug)]
pub struct Rule {
    /// Both are `None` for `on`.
    pub source: Option<StateId>,
    pub target: Option<StateId>,
    pub event: EventId,
    /// What follows `when`, and that each index of the event which reads variables has this event's value.
    pub guard: Expr,
    pub updates: Arc<[Update]>,
    /// Where the event is written.
    pub span: Span,
    /// From `when` to the end of its condition.
    pub guard_span: Option<Span>,
}

#[derive(Clone, Debug)]
pub struct Update {
    /// A variable, or one selected from a family.
    pub place: Expr,
    /// `None` for `any`.
    pub value: Option<Expr>,
    pub span: Span,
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
    pub fn span_of(&self, Transition { source, event, target }: Transition) -> Option<Span> {
        let position = self.moves(source).binary_search(&Move { event, target }).ok()?;
        Some(self.written[self.origins[self.moves.range(source.index()).start + position] as usize])
    }

    pub fn initial_span(&self, state: StateId) -> Option<Span> {
        self.initial.binary_search_by_key(&state, |&(state, _)| state).ok().map(|index| self.initial[index].1)
    }

    /// The states that this automaton could reach if no other automaton and no guard held it back.
    pub fn reachable(&self) -> FixedBitSet {
        let (mut queue, mut next) = (Queue::new(self.states.len()), 0);
        for &(state, _) in &self.initial {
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
