//! A run with its names and values spelled out.

use crate::model::{self, Intruder, Model, SecretValue, State, Type, View};
use crate::verdict::interference::RuledOut;
use crate::witness::diagnosis::{Doubt, Ending};
use crate::witness::{self, Run};

/// A run and what is seen of it: one that gives a secret away, or that bears out another [`Answer`](crate::Answer).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    observation: Vec<String>,
    delay: usize,
    states: Vec<Vec<String>>,
    events: Vec<String>,
    values: Vec<Vec<Value>>,
    candidates: Vec<Vec<Value>>,
    ruled_out: Vec<Value>,
    loop_start: Option<usize>,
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
        let run = Self::of_run(model, model.intruder(view.intruder), &leak.run);
        let candidates = match &model.secret(view.secret).value {
            Some(secret) => leak.candidates.iter().map(|numbers| Value::of_secret(model, secret, numbers)).collect(),
            None => Vec::new(),
        };
        Self { delay: leak.delay, candidates, ..run }
    }

    pub(super) fn of_interference(model: &Model, view: View, RuledOut { value, witness, .. }: &RuledOut) -> Self {
        let ruled_out = match &model.secret(view.secret).value {
            Some(secret) => Value::of_secret(model, secret, value),
            None => vec![Value::Bool(value[0] != 0)],
        };
        Self { delay: witness.delay, ruled_out, ..Self::of_run(model, model.intruder(view.intruder), &witness.run) }
    }

    /// The faulty run and its alibi.
    pub(super) fn of_doubt(model: &Model, observer: &Intruder, doubt: &Doubt) -> [Self; 2] {
        let (run_loop, alibi_loop) = match doubt.ending {
            Ending::Loop { run, alibi } => (Some(run), alibi),
            _ => (None, None),
        };
        [(&doubt.run, run_loop), (&doubt.alibi, alibi_loop)]
            .map(|(run, loop_start)| Self { loop_start, ..Self::of_run(model, observer, run) })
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
            ruled_out: Vec::new(),
            loop_start: None,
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

    /// For noninterference, a first value of the secret that the observation rules out. A plain secret's is one
    /// [`Value::Bool`]. For any other check it is empty.
    pub fn ruled_out(&self) -> &[Value] {
        &self.ruled_out
    }

    /// For diagnosability, the index of the earlier state that equals the last, if the run can repeat from there.
    pub fn loop_start(&self) -> Option<usize> {
        self.loop_start
    }
}

impl Value {
    fn of_secret(model: &Model, secret: &SecretValue, numbers: &[i64]) -> Vec<Self> {
        secret.parts.iter().zip(numbers).map(|(part, &number)| Self::of(model, part.kind, number)).collect()
    }

    fn of(model: &Model, kind: Type, number: i64) -> Self {
        match kind {
            Type::Integer => Self::Integer(number),
            Type::Bool => Self::Bool(number != 0),
            Type::Enumeration(_) | Type::State(_) => Self::Name(model.value_name(model::Value { kind, number })),
        }
    }
}
