//! A brief look at what a model can reach, for the slips that would let its checks pass by accident.
//!
//! The states are found breadth first, and the search ends as soon as nothing is left in question,
//! which on a sound model is usually after a few rounds. Its work is bounded. If it ends early, a
//! secret or an event that it has not met gets no warning, but a move that may be undefined still does.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;

use super::spaces::{Effort, Spaces, Task};
use crate::base::budget::{Budget, Limit};
use crate::base::property::Property;
use crate::model::{Automaton, EventId, Expr, Hazard, Model, SecretId, State, View};
use crate::source::Span;
use crate::space::{Moves, StateSpace};

pub enum Slip<'m> {
    SecretNeverHolds(SecretId),
    /// This check is of `initial-state`, and no initial state is secret.
    NoSecretStart(SecretId, Span),
    /// Events, or whole families, by their name and their first member.
    NeverHappen(Vec<(&'m str, EventId)>),
    Undefined {
        hazard: &'m Hazard,
        example: Option<State>,
        /// Otherwise the search ended before it could rule the hazard out.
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

/// What is still in question, and what has been found.
struct Survey<'m> {
    model: &'m Model,
    secrets: Vec<SecretId>,
    starts: Vec<(SecretId, Span)>,
    families: BTreeMap<&'m str, EventId>,
    /// Those of a loop share their span, and are told once.
    hazards: Vec<Vec<&'m Hazard>>,
    slips: Vec<Slip<'m>>,
}

/// A round costs as much as all the states found so far, so a deep model is finished in one go.
const MOST_ROUNDS: usize = 16;

impl<'m> Survey<'m> {
    fn new(model: &'m Model) -> Self {
        let (mut secrets, mut starts) = (Vec::new(), Vec::<(SecretId, Span)>::new());
        for check in model.checks.opacity.iter().filter(|check| !model.secret(check.view.secret).clauses.is_empty()) {
            let (id, secret) = (check.view.secret, model.secret(check.view.secret));
            // Of one automaton's states it is known without a search whether they are reached.
            let lists_states = secret.clauses.iter().all(|clause| matches!(clause.condition, Expr::In(..)));
            if !(model.is_flat() && lists_states || secrets.contains(&id)) {
                secrets.push(id);
            }
            if check.property == Property::InitialState && starts.iter().all(|&(other, _)| other != id) {
                starts.push((id, check.heading.span));
            }
        }
        let mut hazards = BTreeMap::<Span, Vec<&Hazard>>::new();
        for hazard in &model.hazards {
            hazards.entry(hazard.span).or_default().push(hazard);
        }
        let families = if model.is_flat() { BTreeMap::new() } else { families_that_seem_possible(model) };
        Self { model, secrets, starts, families, hazards: hazards.into_values().collect(), slips: Vec::new() }
    }

    fn is_settled(&self) -> bool {
        self.secrets.is_empty() && self.families.is_empty() && self.hazards.is_empty()
    }

    /// Settles whatever these reachable states answer.
    fn examine<S: StateSpace>(
        &mut self,
        space: &mut S,
        states: &S::Set,
        secrets: &mut Vec<S::Condition>,
        hazards: &mut Vec<S::Condition>,
    ) -> Result<(), Limit> {
        for index in (0..secrets.len()).rev() {
            let secret_states = space.restrict(states, &secrets[index])?;
            if !space.is_empty(&secret_states) {
                secrets.remove(index);
                self.secrets.remove(index);
            }
        }
        for index in (0..hazards.len()).rev() {
            let examples = space.restrict(states, &hazards[index])?;
            if !space.is_empty(&examples) {
                let example = space.pick(&examples, None)?;
                hazards.remove(index);
                let alike = self.hazards.remove(index);
                let hazard = alike
                    .iter()
                    .find(|hazard| hazard.condition.mentions_deadlock() || hazard.condition.holds(&example));
                self.slips.push(Slip::Undefined {
                    hazard: hazard.unwrap_or(&alike[0]),
                    example: Some(example),
                    is_reached: true,
                });
            }
        }
        if !self.families.is_empty() {
            for event in space.enabled_events(states)? {
                self.families.remove(family(self.model, event));
            }
        }
        Ok(())
    }

    fn finish(mut self, is_complete: bool) -> Vec<Slip<'m>> {
        if is_complete {
            self.slips.retain(|slip| !matches!(slip, Slip::NoSecretStart(secret, _) if self.secrets.contains(secret)));
            self.slips.extend(self.secrets.into_iter().map(Slip::SecretNeverHolds));
            let mut families: Vec<(&str, EventId)> = self.families.into_iter().collect();
            families.sort_by_key(|&(_, first)| first);
            if !families.is_empty() {
                self.slips.push(Slip::NeverHappen(families));
            }
        } else {
            for alike in self.hazards {
                let hazard = *alike.iter().find(|hazard| hazard.example.is_some()).unwrap_or(&alike[0]);
                self.slips.push(Slip::Undefined { hazard, example: hazard.example.clone(), is_reached: false });
            }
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
        let (mut secrets, mut hazards) = (Vec::new(), Vec::new());
        for &secret in &self.secrets {
            secrets.push(space.condition(&model.secret(secret).condition())?);
        }
        for alike in &self.hazards {
            hazards.push(space.condition(&Expr::any(alike.iter().map(|hazard| hazard.condition.clone())))?);
        }
        let mut frontier = reached.clone();
        for _ in 0..MOST_ROUNDS {
            self.examine(space, &frontier, &mut secrets, &mut hazards)?;
            if self.is_settled() || space.is_empty(&frontier) {
                return Ok(());
            }
            let image = space.image(&frontier, Moves::All)?;
            frontier = space.difference(&image, &reached)?;
            reached = space.union(&reached, &frontier)?;
        }
        let rest = space.closure(&frontier, Moves::All, None)?;
        self.examine(space, &rest, &mut secrets, &mut hazards)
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
        let reachable = Automaton::reachable(automaton);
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
    for event in taken.ones().map(EventId::new) {
        families.entry(family(model, event)).or_insert(event);
    }
    families
}
