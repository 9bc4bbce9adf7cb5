//! Finds the automata and variables that must be in one cluster.
//!
//! An event is *public* if the intruder sees it, and no other event that can happen looks like it.
//! Two parts are coupled when anything but a public event joins them. Given the observation, parts
//! that are not coupled then move independently: the runs of the model that show it are exactly the
//! interleavings of the clusters' runs that show their shares of it.
//!
//! Three things that look like coupling are none:
//! - A variable that has one first value and that nobody writes is a constant.
//! - A monitor or a flag of `happened` blocks nothing, so one that nobody reads can be left out.
//! - A conjunct of a guard, or an update, that stands on *every* transition of an automaton on a
//!   public event, holds or applies whenever that event happens. It could as well stand on a
//!   transition of an automaton with one state, so it is *detached* and goes with what it touches.
//!   This is not so for a monitor, whose guards do not hold the event back.

use rustc_hash::{FxHashMap, FxHashSet};

use super::effort::{Effort, Halt};
use super::union_find::UnionFind;
use crate::model::{
    AutomatonId, Component, EventId, Expr, Model, Rule, Signal, StateId, Stepper, Valuation, VariableId, View,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Unread,
    Constant(i64),
    Live,
}

/// A conjunct of a guard, or an update.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Effect<'m> {
    Guard(&'m Expr),
    Update { place: &'m Expr, value: Option<&'m Expr> },
}

impl<'m> Effect<'m> {
    pub fn all_of(rule: &'m Rule) -> impl Iterator<Item = Self> {
        let updates = rule.updates.iter().map(|it| Self::Update { place: &it.place, value: it.value.as_ref() });
        rule.guard.conjuncts().into_iter().map(Self::Guard).chain(updates)
    }

    pub fn expressions(self) -> impl Iterator<Item = &'m Expr> {
        let (first, second) = match self {
            Self::Guard(condition) => (condition, None),
            Self::Update { place, value } => (place, value),
        };
        [first].into_iter().chain(second)
    }
}

pub struct Detached<'m> {
    pub automaton: AutomatonId,
    pub event: EventId,
    pub effect: Effect<'m>,
}

pub struct Coupling<'m> {
    pub model: &'m Model,
    pub view: View,
    pub stepper: Stepper<'m>,
    /// For each of the model's components.
    pub roles: Vec<Role>,
    /// For each event. One that cannot happen has none.
    pub signals: Vec<Option<Signal>>,
    pub detached: Vec<Detached<'m>>,
    /// Over the positions of the components.
    pub sets: UnionFind,
}

impl<'m> Coupling<'m> {
    pub fn new(model: &'m Model, view: View, effort: &mut Effort) -> Result<Self, Halt> {
        effort.spend(20 * (model.component_count() + model.events.len()) + model.transition_count())?;
        let stepper = Stepper::new(model);
        let mut signals = vec![None; model.events.len()];
        for &(event, signal) in &model.intruder(view.intruder).sights {
            if !stepper.owners(event).is_empty() {
                signals[event.index()] = Some(signal);
            }
        }
        let (roles, sets) = (roles(model, view, effort)?, UnionFind::new(model.component_count()));
        let mut coupling = Self { model, view, stepper, roles, signals, detached: Vec::new(), sets };
        let is_public = coupling.join_by_events();
        for automaton in model.automaton_ids() {
            if coupling.is_live(Component::Automaton(automaton)) {
                coupling.join_by_rules(automaton, &is_public, effort)?;
            }
        }
        for conjunct in model.initially.iter().flat_map(|clause| clause.condition.conjuncts()) {
            let touched = coupling.touched([conjunct]);
            coupling.sets.join(touched);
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

    /// Joins all that take part in an event that is not public. Says for each event whether it is.
    fn join_by_events(&mut self) -> Vec<bool> {
        let events = (0..self.model.events.len()).map(EventId::new);
        let mut alike = vec![0_usize; self.model.intruder(self.view.intruder).signal_names.len()];
        for signal in self.signals.iter().flatten() {
            alike[signal.index()] += 1;
        }
        let is_public: Vec<bool> = self.signals.iter().map(|it| it.is_some_and(|it| alike[it.index()] == 1)).collect();
        let mut first_to_show = vec![None; alike.len()];
        for event in events.filter(|event| !is_public[event.index()]) {
            let owners = self.stepper.owners(event);
            let Some(&first) = owners.first() else { continue };
            let shows_alike = self.signals[event.index()].map(|it| *first_to_show[it.index()].get_or_insert(first));
            let automata = owners.iter().copied().chain(shows_alike).map(Component::Automaton);
            let flags = self.stepper.flags(event).iter().copied().map(Component::Variable);
            let positions = automata.chain(flags).map(|component| self.model.position(component));
            self.sets.join(positions.filter(|&position| self.roles[position] == Role::Live));
        }
        is_public
    }

    fn join_by_rules(&mut self, id: AutomatonId, is_public: &[bool], effort: &mut Effort) -> Result<(), Halt> {
        let automaton = self.model.automaton(id);
        if automaton.rules.is_empty() {
            return Ok(());
        }
        let on_plain_moves: FxHashSet<EventId> = automaton.moves.items().iter().map(|step| step.event).collect();
        let mut rules: Vec<&Rule> = automaton.rules.iter().collect();
        rules.sort_by_key(|rule| rule.event);
        for alternatives in rules.chunk_by(|first, second| first.event == second.event) {
            let event = alternatives[0].event;
            let may_detach = is_public[event.index()] && !automaton.is_monitor && !on_plain_moves.contains(&event);
            for (effect, is_on_all) in distinct_effects(alternatives) {
                let mut touched = self.touched(effect.expressions());
                effort.spend(20 + 4 * touched.len())?;
                if may_detach && is_on_all && !touched.is_empty() {
                    self.detached.push(Detached { automaton: id, event, effect });
                } else {
                    touched.push(self.model.position(Component::Automaton(id)));
                }
                self.sets.join(touched);
            }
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

/// Each effect of the rules once, and whether all of them have it.
fn distinct_effects<'m>(rules: &[&'m Rule]) -> Vec<(Effect<'m>, bool)> {
    // How many of the rules have it, counted from the first and until one does not.
    let (mut streaks, mut order) = (FxHashMap::default(), Vec::new());
    for (index, rule) in rules.iter().enumerate() {
        for effect in Effect::all_of(rule) {
            let streak = streaks.entry(effect).or_insert_with(|| {
                order.push(effect);
                0
            });
            if *streak == index {
                *streak += 1;
            }
        }
    }
    order.into_iter().map(|effect| (effect, streaks[&effect] == rules.len())).collect()
}

/// Live is every automaton that is no monitor, and all that these, the secret and `initially` depend on.
fn roles(model: &Model, view: View, effort: &mut Effort) -> Result<Vec<Role>, Halt> {
    let mut is_written: Vec<bool> = model.variables.iter().map(|variable| variable.records.is_some()).collect();
    let rules = model.automata.iter().flat_map(|automaton| &automaton.rules);
    for update in rules.flat_map(|rule| rule.updates.iter()) {
        for variable in update.place.places() {
            effort.spend(2)?;
            is_written[variable.index()] = true;
        }
    }

    let secret = model.secret(view.secret);
    let conditions = secret.clauses.iter().chain(&model.initially).map(|clause| &clause.condition);
    let parts = secret.value.iter().flat_map(|value| &value.parts).map(|part| &part.expr);
    let actors = model.automaton_ids().filter(|&id| !model.automaton(id).is_monitor);
    let mut waiting: Vec<Component> = actors.map(Component::Automaton).collect();
    for expression in conditions.chain(parts) {
        expression.for_each_read(&mut |component| waiting.push(component));
    }

    let mut roles = vec![Role::Unread; model.component_count()];
    while let Some(component) = waiting.pop() {
        effort.spend(2)?;
        let role = &mut roles[model.position(component)];
        if *role != Role::Unread {
            continue;
        }
        *role = Role::Live;
        match component {
            Component::Automaton(id) => {
                let effects = model.automaton(id).rules.iter().flat_map(Effect::all_of);
                for expression in effects.flat_map(Effect::expressions) {
                    expression.for_each_read(&mut |component| waiting.push(component));
                }
            }
            Component::Variable(id) => match model.variable(id).initial {
                Some(first) if !is_written[id.index()] => *role = Role::Constant(first),
                // Only its owner writes the variable of a monitor.
                _ => waiting.extend(model.variable(id).owner.map(Component::Automaton)),
            },
        }
    }
    Ok(roles)
}
