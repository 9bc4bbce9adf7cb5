//! Runs the method that was asked for.

use super::answer::{Answer, Probe, Stop};
use super::explicit::Explicit;
use super::modular::{self, Company};
use crate::budget::{Budget, Limit};
use crate::model::{Model, View};
use crate::property::Property;

/// Which methods may decide a check.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Choice {
    #[default]
    Auto,
    Explicit,
    Modular,
    Symbolic,
}

/// Decides properties of one secret against one intruder, and keeps what it builds for the next.
pub struct Engine<'m> {
    model: &'m Model,
    view: View,
    choice: Choice,
    budget: Budget,
    explicit: Explicit<'m>,
}

impl<'m> Engine<'m> {
    /// Builds nothing until the first question.
    pub fn new(model: &'m Model, view: View, choice: Choice, threads: usize, budget: &Budget) -> Self {
        let explicit = Explicit::new(model, view, threads, budget);
        Self { model, view, choice, budget: budget.clone(), explicit }
    }

    pub fn decide(&mut self, property: Property) -> Result<Answer, Stop> {
        if self.choice == Choice::Modular {
            return modular::decide(self.model, self.view, property, Company::Alone, &self.budget);
        }
        Ok(self.explicit()?.decide(property)?.into())
    }

    /// A search that is brief and bounded in work, for a question that only adds to an explanation.
    pub fn probe(&mut self, property: Property) -> Probe {
        match self.explicit().ok().and_then(|explicit| explicit.probe(property)) {
            Some(answer) => answer.leak.map_or(Probe::Opaque, |leak| Probe::Leak(leak.observation)),
            None => Probe::Undecided,
        }
    }

    fn explicit(&mut self) -> Result<&mut Explicit<'m>, Limit> {
        match self.choice {
            Choice::Modular | Choice::Symbolic => Err(Limit::Method),
            Choice::Auto | Choice::Explicit => Ok(&mut self.explicit),
        }
    }
}
