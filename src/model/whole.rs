//! A whole model, and what can be looked up in it.

use super::automaton::Automaton;
use super::check::{Checks, View};
use super::expression::Expr;
use super::hazard::Hazard;
use super::id::{AutomatonId, Component, EventId, IntruderId, SecretId, StateId, VariableId};
use super::intruder::Intruder;
use super::names::Names;
use super::rule::Weight;
use super::secret::{Clause, Secret};
use super::state::{State, Valuation};
use super::variable::{Domain, Enumeration, Type, Value, Variable};
use crate::source::Span;

#[derive(Clone, Default)]
pub struct Model {
    pub event_names: Names<EventId>,
    pub events: Vec<Event>,
    /// Never empty.
    pub automata: Vec<Automaton>,
    /// The declared ones, then the flags of `happened`.
    pub variables: Vec<Variable>,
    pub enumerations: Vec<Enumeration>,
    /// An initial state meets all of these.
    pub initially: Vec<Clause>,
    /// The weight of an initial state is the product of these.
    pub priors: Vec<Weight>,
    /// The first is the unnamed one, which may be empty.
    pub secrets: Vec<Secret>,
    /// The first is the unnamed one, who sees the observable events.
    pub intruders: Vec<Intruder>,
    pub checks: Checks,
    pub hazards: Vec<Hazard>,
    /// The unnamed secret and intruder, unless the command line chose others.
    pub default_view: View,
    /// What `--keeping` asks of a filter.
    pub keeping: Option<Expr>,
}

#[derive(Clone, Default)]
pub struct Event {
    pub span: Span,
    /// Whether a supervisor may block it. `None` if nothing in the model says which events are controllable.
    pub controllable: Option<bool>,
    /// Its place in an `input` statement, if the intruder chooses it.
    pub input: Option<Span>,
    /// Whether a constant leaves out a transition on it, so that it is no slip if it never happens.
    pub is_switched_off: bool,
}

impl Model {
    /// Whether the automata stand in blocks, so that a state is named by automaton.
    pub fn is_product(&self) -> bool {
        self.automata[0].name.is_some()
    }

    /// Whether it is one automaton with plain transitions, whose states are the model's.
    pub fn is_flat(&self) -> bool {
        let [only] = &self.automata[..] else { return false };
        self.variables.is_empty() && self.initially.is_empty() && only.rules.is_empty() && !only.is_monitor
    }

    pub fn automaton(&self, id: AutomatonId) -> &Automaton {
        &self.automata[id.index()]
    }

    pub fn variable(&self, id: VariableId) -> &Variable {
        &self.variables[id.index()]
    }

    pub fn secret(&self, id: SecretId) -> &Secret {
        &self.secrets[id.index()]
    }

    pub fn intruder(&self, id: IntruderId) -> &Intruder {
        &self.intruders[id.index()]
    }

    pub fn automaton_ids(&self) -> impl ExactSizeIterator<Item = AutomatonId> + Clone + use<> {
        (0..self.automata.len()).map(AutomatonId::new)
    }

    pub fn variable_ids(&self) -> impl ExactSizeIterator<Item = VariableId> + Clone + use<> {
        (0..self.variables.len()).map(VariableId::new)
    }

    /// Without the flags of `happened`.
    pub fn declared_variables(&self) -> impl ExactSizeIterator<Item = VariableId> + Clone + use<> {
        (0..self.variables.partition_point(|variable| variable.records.is_none())).map(VariableId::new)
    }

    /// The automata, then the variables.
    pub fn components(&self) -> impl Iterator<Item = Component> + Clone + use<> {
        self.automaton_ids().map(Component::Automaton).chain(self.variable_ids().map(Component::Variable))
    }

    pub fn component_count(&self) -> usize {
        self.automata.len() + self.variables.len()
    }

    /// Its place in [`Self::components`].
    #[inline]
    pub fn position(&self, component: Component) -> usize {
        match component {
            Component::Automaton(automaton) => automaton.index(),
            Component::Variable(variable) => self.automata.len() + variable.index(),
        }
    }

    pub fn domain(&self, component: Component) -> Domain {
        match component {
            Component::Automaton(id) => {
                Domain { kind: Type::State(id), low: 0, high: self.automaton(id).states.len() as i64 - 1 }
            }
            Component::Variable(id) => self.variable(id).domain,
        }
    }

    /// A copy of the state as plain data.
    pub fn state(&self, state: &impl Valuation) -> State {
        State {
            locations: self.automaton_ids().map(|automaton| state.location(automaton)).collect(),
            values: self.variable_ids().map(|variable| state.value(variable)).collect(),
        }
    }

    pub fn is_initial(&self, state: &impl Valuation) -> bool {
        self.automaton_ids().all(|id| self.automaton(id).initial_span(state.location(id)).is_some())
            && self.variable_ids().all(|id| self.variable(id).initial.is_none_or(|first| first == state.value(id)))
            && self.initially.iter().all(|clause| clause.condition.holds(state))
    }

    /// The variable's name outside its block, as plain text: `Light.colour`.
    pub fn variable_name(&self, id: VariableId) -> String {
        let variable = self.variable(id);
        match variable.owner.and_then(|owner| self.automaton(owner).name.as_ref()) {
            Some(owner) => format!("{owner}.{}", variable.name),
            None => variable.name.clone(),
        }
    }

    /// The value as plain text: `7`, `true`, or the name of a state or in an enumeration.
    pub fn value_name(&self, Value { kind, number }: Value) -> String {
        match kind {
            Type::Integer => number.to_string(),
            Type::Bool => (number != 0).to_string(),
            Type::Enumeration(id) => self.enumerations[id.index()].values[number as usize].clone(),
            Type::State(id) => self.automaton(id).states.name(StateId::new(number as usize)).into(),
        }
    }

    pub fn type_of(&self, expr: &Expr) -> Type {
        match expr {
            Expr::Constant(value) => value.kind,
            Expr::Variable(variable) => self.variable(*variable).domain.kind,
            Expr::Location(automaton) => Type::State(*automaton),
            Expr::Binary(operator, _) if operator.is_comparison() => Type::Bool,
            Expr::Binary(..) | Expr::Abs(_) | Expr::Popcount(_) | Expr::Sum(_) => Type::Integer,
            Expr::Candidate(kind) => *kind,
            Expr::If(parts) => self.type_of(&parts[1]),
            Expr::Select(lookup, _) => self.type_of(&lookup.entries[0].1),
            Expr::Shown(inner) => self.type_of(inner),
            Expr::In(..) | Expr::Not(_) | Expr::All(_) | Expr::Any(_) | Expr::IsUndefined(_) | Expr::Deadlock => {
                Type::Bool
            }
        }
    }

    pub fn secret_named(&self, name: &str) -> Option<SecretId> {
        self.secrets.iter().position(|secret| secret.name.as_deref() == Some(name)).map(SecretId::new)
    }

    /// The marked states, however they were defined.
    pub fn marked(&self) -> Option<&Secret> {
        self.secret_named(Secret::MARKED).map(|id| self.secret(id))
    }

    /// The weight of an initial state.
    pub fn prior(&self, state: &impl Valuation) -> f64 {
        self.priors.iter().map(|prior| prior.value(state)).product()
    }

    /// Whether it has a prior, or a transition that weighs other than 1.
    pub fn has_chances(&self) -> bool {
        let is_weighted = |automaton: &Automaton| {
            automaton.weights.iter().flatten().any(|&weight| weight != 1.0)
                || automaton.rules.iter().flat_map(|rule| &rule.weight).any(|weight| weight.constant() != Some(1.0))
        };
        !self.priors.is_empty() || self.automata.iter().any(is_weighted)
    }

    pub fn is_observable(&self, event: EventId) -> bool {
        self.intruders[0].sees(event).is_some()
    }

    /// The states that were declared.
    pub fn state_count(&self) -> usize {
        self.automata.iter().filter(|automaton| automaton.has_states).map(|automaton| automaton.states.len()).sum()
    }

    pub fn transition_count(&self) -> usize {
        self.automata.iter().map(Automaton::transition_count).sum()
    }
}
