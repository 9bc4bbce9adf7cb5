//! States in JSON. A run of a large product names millions of values, so they become text only as they are written.

use std::sync::Arc;

use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::model::{Enumeration, Model, Names, State, StateId, Type, Value};
use crate::witness::Run;

/// The names that a model's states are written with. It can outlive the model.
pub struct Vocabulary {
    automata: Vec<(Option<String>, Arc<Names<StateId>>)>,
    variables: Vec<(String, Type)>,
    enumerations: Vec<Enumeration>,
}

/// A name, or in a product an object from each automaton to its state, in the model's order.
pub struct Locations<'a>(&'a Vocabulary, &'a State);

/// An object from each variable to its value.
pub struct Variables<'a>(&'a Vocabulary, &'a State);

/// A number, a truth value or a name.
pub struct Plain<'a>(&'a Vocabulary, Value);

/// `states`, `events` and, in a model with variables, `values`.
pub struct RunReport {
    vocabulary: Vocabulary,
    run: Run,
    events: Vec<String>,
}

impl Vocabulary {
    pub fn of(model: &Model) -> Self {
        let variable = |id| (model.variable_name(id), model.variable(id).domain.kind);
        Self {
            automata: model.automata.iter().map(|each| (each.name.clone(), each.states.clone())).collect(),
            variables: model.declared_variables().map(variable).collect(),
            enumerations: model.enumerations.clone(),
        }
    }

    pub fn locations<'a>(&'a self, states: impl IntoIterator<Item = &'a State>) -> Vec<Locations<'a>> {
        states.into_iter().map(|state| Locations(self, state)).collect()
    }

    /// `None` in a model without variables.
    pub fn variables<'a>(&'a self, states: impl IntoIterator<Item = &'a State>) -> Option<Vec<Variables<'a>>> {
        let each = || states.into_iter().map(|state| Variables(self, state)).collect();
        (!self.variables.is_empty()).then(each)
    }

    pub fn plain(&self, value: Value) -> Plain<'_> {
        Plain(self, value)
    }
}

impl RunReport {
    pub fn new(model: &Model, run: &Run) -> Self {
        let events = run.transitions.iter().map(|taken| model.event_names.name(taken.event).into()).collect();
        Self { vocabulary: Vocabulary::of(model), run: run.clone(), events }
    }

    pub fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }
}

impl Serialize for Locations<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(Vocabulary { automata, .. }, state) = self;
        if let [(None, states)] = &automata[..] {
            return serializer.serialize_str(states.name(state.locations[0]));
        }
        let located = automata.iter().zip(&state.locations);
        serializer
            .collect_map(located.map(|((name, states), &at)| (name.as_deref().unwrap_or_default(), states.name(at))))
    }
}

impl Serialize for Variables<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(vocabulary, state) = *self;
        let valued = vocabulary.variables.iter().zip(&state.values);
        serializer
            .collect_map(valued.map(|((name, kind), &number)| (name, Plain(vocabulary, Value { kind: *kind, number }))))
    }
}

impl Serialize for Plain<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(vocabulary, Value { kind, number }) = *self;
        match kind {
            Type::Integer => serializer.serialize_i64(number),
            Type::Bool => serializer.serialize_bool(number != 0),
            Type::Enumeration(id) => {
                serializer.serialize_str(&vocabulary.enumerations[id.index()].values[number as usize])
            }
            Type::State(id) => {
                serializer.serialize_str(vocabulary.automata[id.index()].1.name(StateId::new(number as usize)))
            }
        }
    }
}

impl Serialize for RunReport {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let states: Vec<State> = self.run.states().collect();
        let mut fields = serializer.serialize_map(None)?;
        fields.serialize_entry("states", &self.vocabulary.locations(&states))?;
        fields.serialize_entry("events", &self.events)?;
        if let Some(values) = self.vocabulary.variables(&states) {
            fields.serialize_entry("values", &values)?;
        }
        fields.end()
    }
}
