//! New models from old ones.
//!
//! A changed model is written as `.des` and read again. So every report, picture and fix has a text to point at, and
//! the model passes all the tests that a file does.

use std::collections::BTreeSet;

use super::inspect::{State, unknown};
use crate::api::{Error, Model, Options, Settings};
use crate::base::threads::with_deep_stack;
use crate::formats::write;
use crate::lower::Overrides;
use crate::model::{self, Clause, Component, Expr, Secret};
use crate::source::{Span, normalised};
use crate::verdict::workbench::{condition_for, copy_of_condition, product};
use crate::verdict::workbench::{set_initial, set_marked, set_unobservable};

/// What [`Model::replace`] is to put in place of a model's own. What is `None` stays.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Changes {
    /// The unnamed secret.
    pub secret: Option<Condition>,
    /// The marked states.
    pub marked: Option<Condition>,
    /// The initial states. Nothing has `happened` in them, whatever they say, and the model's prior is dropped.
    pub initial: Option<Vec<State>>,
    /// The names of the events that are not observable. All others are.
    pub unobservable: Option<Vec<String>>,
}

/// A set of states.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Condition {
    /// As it would stand between `secret` and `;`.
    Text(String),
    /// All its members.
    States(Vec<State>),
}

/// A model that is to be composed. It is made from a `&Model`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Factor<'m> {
    /// The model.
    pub model: &'m Model,
    /// What each of [`Model::events`] is called in the product. At first these are their own names.
    pub events: Vec<String>,
}

/// What [`Model::compose`] gives.
#[derive(Debug)]
#[non_exhaustive]
pub struct Product {
    /// It has no checks.
    pub model: Model,
    /// For each factor, where its automata and variables are among the [components](Model::components) of the product.
    pub positions: Vec<Vec<usize>>,
}

impl<'m> From<&'m Model> for Factor<'m> {
    fn from(model: &'m Model) -> Self {
        Self { model, events: model.model.event_names.strings().map(String::from).collect() }
    }
}

impl Model {
    /// The same files with more constants replaced, as [`Settings::constants`] does.
    pub fn with_constants(&self, constants: &[(String, String)], options: &Options) -> Result<Self, Error> {
        let mut overrides = self.overrides.clone();
        let replaced = |text: &String| constants.iter().any(|(name, _)| text.starts_with(&format!("{name}=")));
        overrides.constants.retain(|text| !replaced(text));
        overrides.constants.extend(constants.iter().map(|(name, value)| format!("{name}={value}")));
        self.reread(overrides, options)
    }

    /// A changed copy, with the same automata, variables and checks. Unless only the secret changes, and is given as
    /// text, its constants and loops are written out.
    pub fn replace(&self, changes: &Changes, options: &Options) -> Result<Self, Error> {
        let with_secret = |text: &String| Overrides { secret: Some(text.clone()), ..self.overrides.clone() };
        let mut changed = match (&changes.secret, changes) {
            (Some(Condition::Text(text)), Changes { marked: None, initial: None, unobservable: None, .. }) => {
                return self.reread(with_secret(text), options);
            }
            (Some(Condition::Text(text)), _) => self.reread(with_secret(text), options)?.model,
            _ => self.model.clone(),
        };
        with_deep_stack(|| {
            if let Some(Condition::States(states)) = &changes.secret {
                let mut clauses = self.clauses(states, &mut changed)?;
                // Beside named secrets, a check that names none is an error unless there is an unnamed one.
                let is_asked =
                    changed.checks.all().iter().any(|it| it.view().is_some_and(|view| view.secret.index() == 0));
                if clauses.is_empty() && is_asked {
                    clauses.push(Clause { condition: Expr::FALSE, span: Span::default() });
                }
                changed.secrets[0] = Secret { clauses, ..Secret::default() };
            }
            if let Some(marked) = &changes.marked {
                let clauses = match marked {
                    Condition::States(states) => self.clauses(states, &mut changed)?,
                    Condition::Text(text) => {
                        // The file's own checks might make no sense with this for their secret.
                        let checks = vec!["current-state".into()];
                        clauses_of_secret(
                            &self.reread(Overrides { checks, ..with_secret(text) }, options)?.model,
                            &mut changed,
                        )?
                    }
                };
                set_marked(&mut changed, clauses);
            }
            if let Some(states) = &changes.initial {
                if states.is_empty() {
                    return Err(Error::plain("a model needs at least one initial state"));
                }
                let declared = self.model.automata.len() + self.model.declared_variables().len();
                set_initial(&mut changed, &self.rows(states, &self.inspector().components[..declared])?);
            }
            if let Some(names) = &changes.unobservable {
                let events = &self.model.event_names;
                let event = |name: &String| {
                    events.get(&normalised(name)).ok_or_else(|| unknown("event", name, events.strings()))
                };
                set_unobservable(&mut changed, &names.iter().map(event).collect::<Result<_, _>>()?);
            }
            rewritten(&changed, options)
        })
    }

    /// The synchronous product, which is explored only as far as a question needs.
    ///
    /// Events of one name happen together, and are unobservable or uncontrollable if they are so in any factor. A state
    /// is secret when one of its parts is, and marked when all are whose model marks anything.
    pub fn compose(factors: &[Factor], options: &Options) -> Result<Product, Error> {
        let fits = |it: &Factor| {
            BTreeSet::from_iter(it.events.iter().map(normalised)).len() == it.events.len()
                && it.events.len() == it.model.model.events.len()
        };
        if factors.is_empty() {
            return Err(Error::plain("a product needs at least one model"));
        } else if !factors.iter().all(fits) {
            return Err(Error::plain("each event of a factor needs a name of its own"));
        }
        with_deep_stack(|| {
            let models: Vec<_> = factors.iter().map(|factor| (&factor.model.model, &factor.events[..])).collect();
            let (whole, positions) = product(&models).map_err(Error::plain)?;
            Ok(Product { model: rewritten(&whole, options)?, positions })
        })
    }

    /// The clauses that hold in just these states, for a model that is this one with other flags.
    fn clauses(&self, states: &[State], changed: &mut model::Model) -> Result<Vec<Clause>, Error> {
        if states.is_empty() {
            return Ok(Vec::new());
        }
        let components = self.inspector().components;
        let condition = condition_for(&self.model, &components, &self.rows(states, &components)?);
        Ok(vec![Clause { condition: copy_of_condition(changed, &self.model, &condition), span: Span::default() }])
    }

    /// The states' numbers for these components, which are the model's first.
    fn rows<'s>(&self, states: &'s [State], components: &[Component]) -> Result<BTreeSet<&'s [i64]>, Error> {
        let row = |state: &'s State| {
            let fits =
                |row: &&[i64]| components.iter().zip(*row).all(|(&it, &number)| self.model.domain(it).contains(number));
            state
                .get(..components.len())
                .filter(fits)
                .ok_or_else(|| Error::plain(format!("{state:?} is no state of the model")))
        };
        states.iter().map(row).collect()
    }
}

fn clauses_of_secret(other: &model::Model, changed: &mut model::Model) -> Result<Vec<Clause>, Error> {
    if other.secrets[0].value.is_some() {
        return Err(Error::plain("the marked states are a condition, and cannot be `value of`"));
    }
    let copy = |clause: &Clause| Clause {
        condition: copy_of_condition(changed, other, &clause.condition),
        span: Span::default(),
    };
    Ok(other.secrets[0].clauses.iter().map(copy).collect())
}

fn rewritten(model: &model::Model, options: &Options) -> Result<Model, Error> {
    let text = write::des::write(model, &options.budget(), &mut Vec::new())?;
    let read = Model::parse_with(text, &Settings { limits: options.clone(), ..Settings::default() })?;
    let shape = |model: &model::Model| -> Vec<_> {
        let declared = model.components().take(model.automata.len() + model.declared_variables().len());
        declared.map(|component| model.domain(component)).map(|domain| (domain.low, domain.high)).collect()
    };
    assert!(shape(model) == shape(&read.model), "writing a model keeps the order of its automata and variables");
    Ok(read)
}
