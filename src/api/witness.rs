//! A run with its names and values spelled out.

use crate::model::{self, Intruder, Model, State, Type, View};
use crate::witness::{self, Run};

/// An observation that gives a secret away, and a run that shows it. For `check reachable`, a run that gets there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    observation: Vec<String>,
    delay: usize,
    states: Vec<Vec<String>>,
    events: Vec<String>,
    values: Vec<Vec<Value>>,
    candidates: Vec<Vec<Value>>,
}

/// The value of a variable, or of a part of a secret.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// A number.
    Integer(i64),
    /// `true` or `false`.
    Bool(bool),
    /// A name of an enumeration, or a state.
    Name(String),
}

impl Witness {
    pub(super) fn of_leak(model: &Model, view: View, leak: &witness::Witness) -> Self {
        let mut witness = Self { delay: leak.delay, ..Self::of_run(model, model.intruder(view.intruder), &leak.run) };
        if let Some(secret) = &model.secret(view.secret).value {
            for numbers in &leak.candidates {
                let parts = secret.parts.iter().zip(numbers);
                witness.candidates.push(parts.map(|(part, &number)| Value::of(model, part.kind, number)).collect());
            }
        }
        witness
    }

    pub(super) fn of_run(model: &Model, intruder: &Intruder, run: &Run) -> Self {
        let names = |state: State| {
            model.automata.iter().zip(state.locations).map(|(automaton, at)| automaton.states.name(at).into()).collect()
        };
        let values = |state: State| {
            let declared = model.declared_variables().zip(state.values);
            declared.map(|(id, number)| Value::of(model, model.variable(id).domain.kind, number)).collect()
        };
        let signals = run.transitions.iter().filter_map(|taken| taken.signal);
        Self {
            observation: signals.map(|signal| intruder.signal_names.name(signal).into()).collect(),
            delay: 0,
            states: run.states().map(names).collect(),
            events: run.transitions.iter().map(|taken| model.event_names.name(taken.event).into()).collect(),
            values: run.states().map(values).collect(),
            candidates: Vec::new(),
        }
    }

    /// What the intruder sees.
    pub fn observation(&self) -> &[String] {
        &self.observation
    }

    /// How many observed events before the end the secret lies.
    pub fn delay(&self) -> usize {
        self.delay
    }

    /// The states of the run. Each has one name for each automaton, in the model's order.
    pub fn states(&self) -> &[Vec<String>] {
        &self.states
    }

    /// The events between those states, unobservable ones included.
    pub fn events(&self) -> &[String] {
        &self.events
    }

    /// For each state of the run, one value for each of [`Model::variables`](crate::Model::variables).
    pub fn values(&self) -> &[Vec<Value>] {
        &self.values
    }

    /// For `secret value of`, the values that the intruder has narrowed it down to. For any other secret, none.
    pub fn candidates(&self) -> &[Vec<Value>] {
        &self.candidates
    }
}

impl Value {
    fn of(model: &Model, kind: Type, number: i64) -> Self {
        match kind {
            Type::Integer => Self::Integer(number),
            Type::Bool => Self::Bool(number != 0),
            Type::Enumeration(_) | Type::State(_) => Self::Name(model.value_name(model::Value { kind, number })),
        }
    }
}
