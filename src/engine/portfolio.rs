//! Runs the method that was asked for.

use super::answer::{Answer, Probe, Stop};
use super::explicit;
use super::modular::{self, Company};
use crate::budget::{Budget, Limit};
use crate::model::{Model, System, View};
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
    threads: usize,
    budget: Budget,
    explicit: Option<(System<'m>, explicit::Engine)>,
}

impl<'m> Engine<'m> {
    /// Builds nothing until the first question.
    pub fn new(model: &'m Model, view: View, choice: Choice, threads: usize, budget: &Budget) -> Self {
        Self { model, view, choice, threads, budget: budget.clone(), explicit: None }
    }

    pub fn decide(&mut self, property: Property) -> Result<Answer, Stop> {
        if self.choice == Choice::Modular {
            return modular::decide(self.model, self.view, property, Company::Alone, &self.budget);
        }
        let (system, engine) = self.explicit()?;
        Ok(engine.decide(system, property)?.into())
    }

    /// A search that is brief and bounded in work, for a question that only adds to an explanation.
    pub fn probe(&mut self, property: Property) -> Probe {
        let Ok((system, engine)) = self.explicit() else { return Probe::Undecided };
        match engine.probe(system, property) {
            Some(Some(observation)) => Probe::Leak(observation),
            Some(None) => Probe::Opaque,
            None => Probe::Undecided,
        }
    }

    fn explicit(&mut self) -> Result<&mut (System<'m>, explicit::Engine), Limit> {
        if let Choice::Modular | Choice::Symbolic = self.choice {
            return Err(Limit::Method);
        }
        let built = match self.explicit.take() {
            Some(built) => built,
            None => (System::new(self.model, self.view, &self.budget)?, explicit::Engine::new(self.threads)),
        };
        Ok(self.explicit.insert(built))
    }
}
