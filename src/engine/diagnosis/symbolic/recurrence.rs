//! Which events can happen again and again, as far as each automaton alone can tell.
//!
//! If an infinite run repeats an event for ever, each automaton that knows the event has it on a cycle of events that
//! are repeated too. So an event that fails this test is ruled out, which may break cycles of other automata in turn.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;

use crate::base::budget::{Budget, Limit};
use crate::base::strong_components::strong_components;
use crate::model::{Automaton, AutomatonId, EventId, Model, StateId, Stepper};

pub struct Recurrence<'m> {
    model: &'m Model,
    stepper: Stepper<'m>,
    may_recur: FixedBitSet,
}

impl<'m> Recurrence<'m> {
    /// For runs that repeat no other events.
    pub fn among(model: &'m Model, events: impl Iterator<Item = EventId>, budget: &Budget) -> Result<Self, Limit> {
        let mut may_recur = FixedBitSet::with_capacity(model.events.len());
        may_recur.extend(events.map(EventId::index));
        let mut recurrence = Self { model, stepper: Stepper::new(model), may_recur };
        recurrence.examine(model.automaton_ids().collect(), budget)?;
        Ok(recurrence)
    }

    /// Those that are not ruled out.
    pub fn events(&self) -> impl Iterator<Item = EventId> {
        self.may_recur.ones().map(EventId::new)
    }

    /// The one that most automata know, since ruling that out breaks the most cycles.
    pub fn most_shared(&self) -> Option<EventId> {
        self.events().min_by_key(|&event| Reverse(self.stepper.owners(event).len()))
    }

    pub fn rule_out(&mut self, event: EventId, budget: &Budget) -> Result<(), Limit> {
        self.may_recur.remove(event.index());
        self.examine(self.stepper.owners(event).iter().copied().collect(), budget)
    }

    fn examine(&mut self, mut waiting: BTreeSet<AutomatonId>, budget: &Budget) -> Result<(), Limit> {
        while let Some(id) = waiting.pop_first() {
            let automaton = self.model.automaton(id);
            if automaton.is_monitor {
                continue;
            }
            let on_cycles = self.events_on_cycles(automaton, budget)?;
            for event in automaton.alphabet.iter().filter(|event| on_cycles.binary_search(event).is_err()) {
                if self.may_recur.contains(event.index()) {
                    self.may_recur.remove(event.index());
                    waiting.extend(self.stepper.owners(*event).iter().filter(|&&owner| owner != id));
                }
            }
        }
        Ok(())
    }

    /// Sorted. Guards are taken to hold.
    fn events_on_cycles(&self, automaton: &Automaton, budget: &Budget) -> Result<Vec<EventId>, Limit> {
        let edges = |source: usize| {
            let state = StateId::new(source);
            let plain = automaton.moves(state).iter().map(|step| (step.event, step.target));
            let guarded = automaton.rules_from(state).map(move |rule| (rule.event, rule.target.unwrap_or(state)));
            plain.chain(guarded).filter(|(event, _)| self.may_recur.contains(event.index()))
        };
        let states = automaton.states.len();
        let components = strong_components(states, |source| edges(source).map(|(_, target)| target.index()), budget)?;
        let mut component_of = vec![0; states];
        for (component, &state) in components.entries() {
            component_of[state as usize] = component;
        }
        let mut events = Vec::new();
        for source in 0..states {
            let inner = edges(source).filter(|(_, target)| component_of[target.index()] == component_of[source]);
            events.extend(inner.map(|(event, _)| event));
        }
        budget.spend((20 + automaton.alphabet.len() + automaton.transition_count()) as u64)?;
        events.sort_unstable();
        Ok(events)
    }
}
