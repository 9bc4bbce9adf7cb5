//! Finds the automata and variables that must be in one cluster.
//!
//! An event is *public* if the intruder sees it, and no other event that can happen looks like it.
//! Two parts are coupled when anything but a public event joins them. Given the observation, parts
//! that are not coupled then move independently: the runs of the model that show it are exactly the
//! interleavings of the clusters' runs that show their shares of it.
//!
//! A conjunct of a guard, or an update, that stands on *every* transition of an automaton on a public
//! event, holds or applies whenever that event happens. It could as well stand on a transition of an
//! automaton with one state. So it is *detached* and goes with what it touches, which does not couple
//! that to the automaton. This is not so for a monitor, whose guards do not hold the event back.

use rustc_hash::{FxHashMap, FxHashSet};

use super::effect::{Effect, distinct_effects};
use super::roles::Role;
use super::union_find::UnionFind;
use crate::base::budget::{Budget, Limit};
use crate::model::{
    AutomatonId, Component, EventId, Expr, Model, Rule, Signal, StateId, Stepper, Valuation, VariableId, View,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sight {
    Real,
    /// The intruder is also shown each event that would couple automata. Whatever the real one can be
    /// sure of, this one can, so this serves proofs. It counts more signals, so delays do not carry over.
    Sharpened,
}

pub struct Detached<'m> {
    pub automaton: AutomatonId,
    pub event: EventId,
    pub effect: Effect<'m>,
}

pub struct Coupling<'m> {
    pub model: &'m Model,
    pub stepper: Stepper<'m>,
    /// For each of the model's components.
    pub roles: Vec<Role>,
    /// For each event. One that cannot happen has none.
    pub signals: Vec<Option<Signal>>,
    pub signal_count: usize,
    pub detached: Vec<Detached<'m>>,
    /// Over the positions of the components.
    pub sets: UnionFind,
}

impl<'m> Coupling<'m> {
    /// Each of the `units` is a list of expressions that must stay within one cluster.
    pub fn new(
        model: &'m Model,
        view: View,
        sight: Sight,
        roles: Vec<Role>,
        units: &[Vec<&Expr>],
        budget: &Budget,
    ) -> Result<Self, Limit> {
        budget.spend((20 * (model.component_count() + model.events.len()) + model.transition_count()) as u64)?;
        let (stepper, intruder) = (Stepper::new(model), model.intruder(view.intruder));
        let (mut signals, mut alike) = (vec![None; model.events.len()], vec![0_usize; intruder.signal_names.len()]);
        for &(event, signal) in intruder.sights.iter().filter(|&&(event, _)| !stepper.owners(event).is_empty()) {
            signals[event.index()] = Some(signal);
            alike[signal.index()] += 1;
        }
        let is_public: Vec<bool> = signals.iter().map(|it| it.is_some_and(|it| alike[it.index()] == 1)).collect();
        let sets = UnionFind::new(model.component_count());
        let mut coupling =
            Self { model, stepper, roles, signals, signal_count: alike.len(), detached: Vec::new(), sets };

        let is_shared =
            if sight == Sight::Sharpened { coupling.shared() } else { vec![false; model.component_count()] };
        for automaton in model.automaton_ids() {
            if coupling.is_live(Component::Automaton(automaton)) {
                coupling.join_by_rules(automaton, &is_public, &is_shared, budget)?;
            }
        }
        for conjunct in model.initially.iter().flat_map(|clause| clause.condition.conjuncts()) {
            coupling.sets.join(coupling.touched([conjunct]));
        }
        for unit in units {
            coupling.sets.join(coupling.touched(unit.iter().copied()));
        }
        let others = (0..model.events.len()).filter(|&event| !is_public[event]).map(EventId::new);
        match sight {
            Sight::Real => coupling.join_by_events(others),
            Sight::Sharpened => coupling.publish(others),
        }
        Ok(coupling)
    }

    pub fn is_live(&self, component: Component) -> bool {
        self.roles[self.model.position(component)] == Role::Live
    }

    /// The positions of what the expressions read or write, without constants, and with repeats.
    pub fn touched<'e>(&self, expressions: impl IntoIterator<Item = &'e Expr>) -> Vec<usize> {
        let mut positions = Vec::new();
        for expression in expressions {
            expression.for_each_read(&mut |component| {
                if self.is_live(component) {
                    positions.push(self.model.position(component));
                }
            });
        }
        positions
    }

    /// Whether any two automata are coupled.
    pub fn joins_automata(&self) -> bool {
        let mut sets = self.sets.clone();
        (0..self.model.automata.len()).any(|position| sets.find(position) != position)
    }

    /// The positions of the automata and flags that take part. There are none if it cannot happen.
    fn participants(&self, event: EventId) -> Vec<usize> {
        let owners = self.stepper.owners(event);
        let flags = self.stepper.flags(event).iter().filter(|_| !owners.is_empty()).copied().map(Component::Variable);
        let live = owners.iter().copied().map(Component::Automaton).chain(flags).filter(|&it| self.is_live(it));
        live.map(|component| self.model.position(component)).collect()
    }

    /// Joins all that take part in one of these events, or in two that look alike.
    fn join_by_events(&mut self, events: impl Iterator<Item = EventId>) {
        let mut first_to_show = vec![None; self.signal_count];
        for event in events {
            let mut participants = self.participants(event);
            if let Some(signal) = self.signals[event.index()] {
                participants.push(*first_to_show[signal.index()].get_or_insert(participants[0]));
            }
            self.sets.join(participants);
        }
    }

    /// Gives each of these events that spans clusters a signal of its own. The rest look alike only within a cluster.
    fn publish(&mut self, events: impl Iterator<Item = EventId>) {
        let mut reached: FxHashMap<EventId, Vec<usize>> = FxHashMap::default();
        for detached in &self.detached {
            reached.entry(detached.event).or_default().push(self.touched(detached.effect.expressions())[0]);
        }
        let mut local_signals = FxHashMap::default();
        for event in events {
            let participants = self.participants(event).into_iter().chain(reached.remove(&event).unwrap_or_default());
            let sets: Vec<usize> = participants.map(|position| self.sets.find(position)).collect();
            let fresh = Signal::new(self.signal_count);
            let signal = if sets.iter().any(|&set| set != sets[0]) {
                Some(fresh)
            } else {
                self.signals[event.index()].map(|real| *local_signals.entry((real, sets[0])).or_insert(fresh))
            };
            self.signal_count += usize::from(signal == Some(fresh));
            self.signals[event.index()] = signal;
        }
    }

    /// For each component, whether two automata touch it. An automaton touches itself.
    fn shared(&self) -> Vec<bool> {
        let mut first_users: Vec<Option<AutomatonId>> = self.model.automaton_ids().map(Some).collect();
        first_users.resize(self.model.component_count(), None);
        let mut is_shared = vec![false; first_users.len()];
        for id in self.model.automaton_ids() {
            let effects = self.model.automaton(id).rules.iter().flat_map(Effect::all_of);
            for position in self.touched(effects.flat_map(Effect::expressions)) {
                is_shared[position] |= *first_users[position].get_or_insert(id) != id;
            }
        }
        is_shared
    }

    /// An effect that touches something shared is detached from any event, which must then be published.
    fn join_by_rules(
        &mut self,
        id: AutomatonId,
        is_public: &[bool],
        is_shared: &[bool],
        budget: &Budget,
    ) -> Result<(), Limit> {
        let automaton = self.model.automaton(id);
        if automaton.rules.is_empty() {
            return Ok(());
        }
        let on_plain_moves: FxHashSet<EventId> = automaton.moves.items().iter().map(|step| step.event).collect();
        let mut rules: Vec<&Rule> = automaton.rules.iter().collect();
        rules.sort_by_key(|rule| rule.event);
        for alternatives in rules.chunk_by(|first, second| first.event == second.event) {
            let event = alternatives[0].event;
            let needs_a_rule = !automaton.is_monitor && !on_plain_moves.contains(&event);
            let mut work = 0;
            for (effect, is_on_all) in distinct_effects(alternatives) {
                let mut touched = self.touched(effect.expressions());
                work += 20 + 4 * touched.len() as u64;
                if needs_a_rule && is_on_all && touched.iter().any(|&it| is_public[event.index()] || is_shared[it]) {
                    self.detached.push(Detached { automaton: id, event, effect });
                } else {
                    touched.push(self.model.position(Component::Automaton(id)));
                }
                self.sets.join(touched);
            }
            budget.spend(work)?;
        }
        Ok(())
    }
}

/// For expressions that touch nothing.
impl Valuation for Coupling<'_> {
    fn location(&self, _: AutomatonId) -> StateId {
        unreachable!("no automaton is a constant")
    }

    fn value(&self, variable: VariableId) -> i64 {
        self.model.variable(variable).initial.expect("a constant has a first value")
    }
}
