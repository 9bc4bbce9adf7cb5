//! States, runs and values in JSON.

use serde::ser::{Serialize, Serializer};

use super::fields::Fields;
use crate::model::{Intruder, Model, SecretValue, Signal, State, Type, Value, ValuePart, View};
use crate::report::values;
use crate::witness::Run;

/// The names that a model's states are written with.
pub struct Vocabulary<'m> {
    model: &'m Model,
    variable_names: Vec<String>,
}

/// A name, or in a product an object from each automaton to its state, in the model's order.
pub struct Locations<'a>(&'a Model, &'a State);

/// An object from each variable to its value.
pub struct Variables<'a>(&'a Vocabulary<'a>, &'a State);

impl<'m> Vocabulary<'m> {
    pub fn of(model: &'m Model) -> Self {
        Self { model, variable_names: model.declared_variables().map(|id| model.variable_name(id)).collect() }
    }

    pub fn locations<'a>(&'a self, states: impl IntoIterator<Item = &'a State>) -> Vec<Locations<'a>> {
        states.into_iter().map(|state| Locations(self.model, state)).collect()
    }

    /// `None` in a model without variables.
    pub fn variables<'a>(&'a self, states: impl IntoIterator<Item = &'a State>) -> Option<Vec<Variables<'a>>> {
        let each = || states.into_iter().map(|state| Variables(self, state)).collect();
        (!self.variable_names.is_empty()).then(each)
    }

    /// For each state, the calls of `happened` that are true there. `None` in a model without any.
    pub fn happened<'a>(&self, states: impl IntoIterator<Item = &'a State>) -> Option<Vec<Vec<&'m str>>> {
        let each = || states.into_iter().map(|state| values::happened(self.model, state).collect()).collect();
        (self.model.variables.len() > self.variable_names.len()).then(each)
    }
}

impl<'a> Fields<'a> {
    /// `states`, `events` and, in a model with variables, `values`.
    pub fn run(model: &'a Model, run: &'a Run) -> Self {
        let events: Vec<&str> = run.transitions.iter().map(|taken| model.event_names.name(taken.event)).collect();
        let fields = Self::default().written_by("states", move |stream| {
            stream.list(run.states(), |stream, state| stream.value(&Locations(model, &state)));
        });
        let (fields, vocabulary) = (fields.with("events", events), Vocabulary::of(model));
        if vocabulary.variable_names.is_empty() {
            return fields;
        }
        fields.written_by("values", move |stream| {
            stream.list(run.states(), |stream, state| stream.value(&Variables(&vocabulary, &state)));
        })
    }
}

pub fn signals<'a>(intruder: &'a Intruder, observation: &[Signal]) -> Vec<&'a str> {
    observation.iter().map(|&signal| intruder.signal_names.name(signal)).collect()
}

/// One value of a secret as a flat list.
pub fn value_list(model: &Model, parts: &[ValuePart], numbers: &[i64]) -> serde_json::Value {
    parts.iter().zip(numbers).map(|(part, &number)| plain(model, Value { kind: part.kind, number })).collect()
}

/// A list of those.
pub fn candidates(vocabulary: &Vocabulary, secret: &SecretValue, all: &[Vec<i64>]) -> serde_json::Value {
    all.iter().map(|numbers| value_list(vocabulary.model, &secret.parts, numbers)).collect()
}

/// A guess at the secret as a flat list, with `null` for a part that may be anything. A plain secret has one part.
pub fn guess(model: &Model, view: View, numbers: &[Option<i64>]) -> serde_json::Value {
    let kinds: Vec<Type> = match &model.secret(view.secret).value {
        Some(secret) => secret.parts.iter().map(|part| part.kind).collect(),
        None => vec![Type::Bool],
    };
    kinds
        .into_iter()
        .zip(numbers)
        .map(|(kind, number)| number.map(|number| plain(model, Value { kind, number })))
        .collect()
}

/// A number, a truth value or a name.
fn plain(model: &Model, value: Value) -> serde_json::Value {
    match value.kind {
        Type::Integer => value.number.into(),
        Type::Bool => (value.number != 0).into(),
        Type::Enumeration(_) | Type::State(_) => model.value_name(value).into(),
    }
}

impl Serialize for Locations<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(model, state) = self;
        if let [only] = &model.automata[..]
            && only.name.is_none()
        {
            return serializer.serialize_str(only.states.name(state.locations[0]));
        }
        let located = model.automata.iter().zip(&state.locations);
        serializer
            .collect_map(located.map(|(each, &at)| (each.name.as_deref().unwrap_or_default(), each.states.name(at))))
    }
}

impl Serialize for Variables<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(Vocabulary { model, variable_names }, state) = self;
        let values = model.variables.iter().zip(&state.values);
        let values = values.map(|(variable, &number)| plain(model, Value { kind: variable.domain.kind, number }));
        serializer.collect_map(variable_names.iter().zip(values))
    }
}
