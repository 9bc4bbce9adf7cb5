//! The parts of a model that a replay is about.

use crate::base::budget::Budget;
use crate::model::{AutomatonId, Component, Intruder, Model, Secret, State, Stepper, Valuation, View};
use crate::source::Span;

pub struct Context<'m> {
    pub model: &'m Model,
    pub secret: &'m Secret,
    pub intruder: &'m Intruder,
    pub stepper: Stepper<'m>,
    pub budget: Budget,
}

/// A part of the source, and the automaton that it stands for here, since instances share their lines.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub span: Span,
    pub automaton: Option<AutomatonId>,
}

impl<'m> Context<'m> {
    pub fn new(model: &'m Model, view: View, budget: &Budget) -> Self {
        let (secret, intruder) = (model.secret(view.secret), model.intruder(view.intruder));
        Self { model, secret, intruder, stepper: Stepper::new(model), budget: budget.clone() }
    }

    /// Where the source lets the component start as it is in this initial state.
    pub fn start_of(&self, component: Component, start: &State) -> Place {
        match component {
            Component::Variable(variable) => Place { span: self.model.variable(variable).span, automaton: None },
            Component::Automaton(id) => {
                let automaton = self.model.automaton(id);
                let span = automaton.initial_span(start.location(id)).unwrap_or(automaton.span);
                Place { span, automaton: Some(id) }
            }
        }
    }
}

/// What reports name: the automata that have states, and the variables that the user declared.
pub fn named_components(model: &Model) -> Vec<Component> {
    let automata = model.automaton_ids().filter(|&id| model.automaton(id).has_states).map(Component::Automaton);
    automata.chain(model.declared_variables().map(Component::Variable)).collect()
}

/// The automata and variables that a secret may read, sorted.
pub fn read_by(secret: &Secret) -> Vec<Component> {
    let mut components = Vec::new();
    let parts = secret.value.iter().flat_map(|value| &value.parts).map(|part| &part.expr);
    for expr in secret.clauses.iter().map(|clause| &clause.condition).chain(parts) {
        expr.for_each_read(&mut |component| components.push(component));
    }
    components.sort_unstable();
    components.dedup();
    components
}
