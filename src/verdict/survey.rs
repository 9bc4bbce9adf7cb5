//! A brief look at what a model can reach, for the slips that would let its checks pass by accident.
//!
//! The states are found breadth first, and the search ends as soon as nothing is left in question, which on a sound
//! model is usually after a few rounds. Its work is bounded. If it ends early, what it has not met gets no warning,
//! except for an undefined move that no guard tries to prevent.

use std::collections::{BTreeMap, BTreeSet};

use fixedbitset::FixedBitSet;

use super::spaces::{Effort, Spaces, Task};
use crate::base::budget::{Budget, Limit};
use crate::base::property::Property;
use crate::model::{DiagnosabilityCheck, EventId, Expr, Hazard, Model, SecretId, State, View};
use crate::source::Span;
use crate::space::{Moves, StateSpace};

pub enum Slip<'m> {
    SecretNeverHolds(SecretId),
    FaultNeverOccurs(&'m DiagnosabilityCheck),
    /// This check is of `initial-state`, and no initial state is secret.
    NoSecretStart(SecretId, Span),
    /// Events, or whole families, by their name and their first member.
    NeverHappen(Vec<(&'m str, EventId)>),
    Undefined {
        hazard: &'m Hazard,
        example: Option<State>,
        /// Otherwise the search ended early, and nothing guards against the hazard.
        is_reached: bool,
    },
}

pub fn survey<'m>(model: &'m Model, budget: &Budget) -> Vec<Slip<'m>> {
    let mut survey = Survey::new(model);
    let is_needed = !survey.is_settled() || !survey.starts.is_empty();
    budget.begin_check();
    let spaces = Spaces { model, budget: budget.clone() };
    let is_complete = !is_needed || spaces.solve(View::default(), Effort::Brief, &mut survey).is_ok();
    survey.finish(is_complete)
}

/// Whether any run gets to a state where the condition holds, whatever work that takes.
pub fn can_reach(model: &Model, condition: &Expr, budget: &Budget) -> Result<bool, Limit> {
    struct CanReach<'a>(&'a Expr);
    impl Task for CanReach<'_> {
        type Output = bool;

        fn run<S: StateSpace>(&mut self, space: &mut S) -> Result<bool, Limit> {
            let goal = space.condition(self.0)?;
            Ok(space.run_to(&goal)?.is_some())
        }
    }
    Spaces { model, budget: budget.clone() }.solve(View::default(), Effort::Full, &mut CanReach(condition))
}

/// What is still in question, and what has been found.
struct Survey<'m> {
    model: &'m Model,
    sought: Vec<Sought<'m>>,
    starts: Vec<(SecretId, Span)>,
    families: BTreeMap<&'m str, EventId>,
    slips: Vec<Slip<'m>>,
}

/// A kind of state that has not been met yet.
enum Sought<'m> {
    Secret(SecretId),
    Fault(&'m DiagnosabilityCheck),
    /// The hazards of a loop share their span, and are told once.
    Hazards(Vec<&'m Hazard>),
}

/// A round costs as much as all the states found so far, so a deep model is finished in one go.
const MOST_ROUNDS: usize = 16;

impl<'m> Survey<'m> {
    fn new(model: &'m Model) -> Self {
        let (mut secrets, mut starts) = (BTreeSet::new(), Vec::<(SecretId, Span)>::new());
        for check in model.checks.opacity.iter().filter(|check| !model.secret(check.view.secret).clauses.is_empty()) {
            let (id, secret) = (check.view.secret, model.secret(check.view.secret));
            // Of one automaton's states it is known without a search whether they are reached.
            let lists_states = secret.clauses.iter().all(|clause| matches!(clause.condition, Expr::In(..)));
            if !(model.is_flat() && lists_states) {
                secrets.insert(id);
            }
            if check.property == Property::InitialState && starts.iter().all(|&(other, _)| other != id) {
                starts.push((id, check.heading.span));
            }
        }
        let mut hazards = BTreeMap::<Span, Vec<&Hazard>>::new();
        for hazard in &model.hazards {
            hazards.entry(hazard.span).or_default().push(hazard);
        }
        let mut sought: Vec<Sought> = secrets.into_iter().map(Sought::Secret).collect();
        sought.extend(model.checks.diagnosability.iter().map(Sought::Fault));
        sought.extend(hazards.into_values().map(Sought::Hazards));
        let families = if model.is_flat() { BTreeMap::new() } else { families_that_seem_possible(model) };
        Self { model, sought, starts, families, slips: Vec::new() }
    }

    fn is_settled(&self) -> bool {
        self.sought.is_empty() && self.families.is_empty()
    }

    /// Settles whatever these reachable states answer. `conditions` has one for each thing that is sought.
    fn examine<S: StateSpace>(
        &mut self,
        space: &mut S,
        states: &S::Set,
        conditions: &mut Vec<S::Condition>,
    ) -> Result<(), Limit> {
        for index in (0..conditions.len()).rev() {
            let examples = space.restrict(states, &conditions[index])?;
            if space.is_empty(&examples) {
                continue;
            }
            if let Sought::Hazards(alike) = &self.sought[index] {
                let example = space.pick(&examples, None)?;
                let hazard = alike
                    .iter()
                    .find(|hazard| hazard.condition.mentions_deadlock() || hazard.condition.holds(&example));
                self.slips.push(Slip::Undefined {
                    hazard: hazard.unwrap_or(&alike[0]),
                    example: Some(example),
                    is_reached: true,
                });
            }
            conditions.remove(index);
            self.sought.remove(index);
        }
        if !self.families.is_empty() {
            for event in space.enabled_events(states)? {
                self.families.remove(family(self.model, event));
            }
        }
        Ok(())
    }

    fn finish(mut self, is_complete: bool) -> Vec<Slip<'m>> {
        for sought in self.sought {
            match sought {
                Sought::Secret(secret) if is_complete => {
                    self.slips.retain(|slip| !matches!(slip, Slip::NoSecretStart(own, _) if *own == secret));
                    self.slips.push(Slip::SecretNeverHolds(secret));
                }
                Sought::Fault(check) if is_complete => self.slips.push(Slip::FaultNeverOccurs(check)),
                Sought::Hazards(alike) if !is_complete => {
                    let shown = alike.into_iter().find(|hazard| hazard.example.is_some());
                    if let Some(hazard) = shown.filter(|hazard| hazard.is_unguarded(self.model)) {
                        self.slips.push(Slip::Undefined { hazard, example: hazard.example.clone(), is_reached: false });
                    }
                }
                _ => {}
            }
        }
        if is_complete && !self.families.is_empty() {
            let mut families: Vec<(&str, EventId)> = self.families.into_iter().collect();
            families.sort_by_key(|&(_, first)| first);
            self.slips.push(Slip::NeverHappen(families));
        }
        self.slips
    }
}

impl Task for Survey<'_> {
    type Output = ();

    fn run<S: StateSpace>(&mut self, space: &mut S) -> Result<(), Limit> {
        let (model, mut reached) = (self.model, space.initial()?);
        while let Some(&(secret, span)) = self.starts.last() {
            let is_secret = space.condition(&model.secret(secret).condition())?;
            let secret_starts = space.restrict(&reached, &is_secret)?;
            if space.is_empty(&secret_starts) {
                self.slips.push(Slip::NoSecretStart(secret, span));
            }
            self.starts.pop();
        }
        let mut conditions = Vec::new();
        for sought in &self.sought {
            conditions.push(space.condition(&match sought {
                Sought::Secret(secret) => model.secret(*secret).condition(),
                Sought::Fault(check) => check.fault.or_false(),
                Sought::Hazards(alike) => Expr::any(alike.iter().map(|hazard| hazard.condition.clone())),
            })?);
        }
        let mut frontier = reached.clone();
        for _ in 0..MOST_ROUNDS {
            self.examine(space, &frontier, &mut conditions)?;
            if self.is_settled() || space.is_empty(&frontier) {
                return Ok(());
            }
            let image = space.image(&frontier, Moves::All)?;
            frontier = space.difference(&image, &reached)?;
            reached = space.union(&reached, &frontier)?;
        }
        let rest = space.closure(&frontier, Moves::All, None)?;
        self.examine(space, &rest, &mut conditions)
    }
}

/// `say` for `say[1][true]`, and for an event without an index its own name.
fn family(model: &Model, event: EventId) -> &str {
    let name = model.event_names.name(event);
    match name.split_once('[') {
        Some((stem, _)) if !stem.is_empty() && name.ends_with(']') => stem,
        _ => name,
    }
}

/// The families that some automaton would take on its own. For any other, an unused event or an
/// unreachable state has been reported.
fn families_that_seem_possible(model: &Model) -> BTreeMap<&str, EventId> {
    let mut taken = FixedBitSet::with_capacity(model.events.len());
    for automaton in &model.automata {
        let reachable = automaton.reachable();
        let plain = automaton.transitions().filter(|transition| reachable.contains(transition.source.index()));
        let guarded = automaton.rules.iter().filter(|rule| rule.source.is_none_or(|it| reachable.contains(it.index())));
        taken.extend(plain.map(|transition| transition.event.index()).chain(guarded.map(|rule| rule.event.index())));
    }
    // An automaton without transitions is there to block its events.
    for blocker in model.automata.iter().filter(|automaton| automaton.transition_count() == 0) {
        for event in &blocker.alphabet {
            taken.remove(event.index());
        }
    }
    let mut families = BTreeMap::new();
    for event in taken.ones().filter(|&event| !model.events[event].is_switched_off).map(EventId::new) {
        families.entry(family(model, event)).or_insert(event);
    }
    families
}
