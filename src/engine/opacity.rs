//! Decides opacity by the method that was asked for, or by a race of them all.

use super::answer::{Answer, Approach, Conclusion, Stop};
use super::explicit::Explicit;
use super::modular::{self, Company};
use super::schedule::{Entrant, race};
use super::symbolic;
use crate::base::budget::{Budget, Limit};
use crate::base::property::Property;
use crate::model::{Model, View};

/// Which methods may decide a check.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Choice {
    #[default]
    Auto,
    Explicit,
    Modular,
    Symbolic,
}

/// Decides properties of one secret against one intruder. No answer depends on an earlier question.
pub struct Engine<'m> {
    model: &'m Model,
    view: View,
    choice: Choice,
    threads: usize,
    budget: Budget,
    explicit: Explicit<'m>,
}

/// What the explicit method may do before any other starts, so that a small model does not pay for them.
const HEAD_START: u64 = 3_000_000;

/// The modular method's lead for each automaton and variable. Where it takes linear time, as on a
/// line or a ring of stations, it needs 700 to 4,000.
const LEAD_PER_COMPONENT: u64 = 5_000;

/// What all methods together may do, beyond that lead, for a question that only adds to an explanation.
const PROBE: u64 = 30_000_000;

/// About a tenth of a second.
const SYMBOLIC_SHORTENING: u64 = 5_000_000;

impl<'m> Engine<'m> {
    /// Builds nothing until the first question.
    pub fn new(model: &'m Model, view: View, choice: Choice, threads: usize, budget: &Budget) -> Self {
        let choice = if choice == Choice::Auto && model.is_flat() { Choice::Explicit } else { choice };
        let explicit = Explicit::new(model, view, threads, budget);
        Self { model, view, choice, threads, budget: budget.clone(), explicit }
    }

    /// A leak is a shortest one if that is cheap to find.
    pub fn decide(&mut self, property: Property) -> Result<Answer, Stop> {
        let mut answer = self.search(property)?;
        if let (Conclusion::Leak(leak), Choice::Auto | Choice::Explicit) = (&mut answer.conclusion, self.choice) {
            let is_explicit = matches!(answer.approach, Approach::Explicit(_));
            self.explicit.shorten(property, leak, is_explicit.then_some(answer.work));
            self.explicit.forget_search();
            if !leak.is_shortest && self.choice == Choice::Auto {
                // A product may have few estimates, each with far too many states to number.
                let shorten = || symbolic::shorten(self.model, self.view, property, leak, &self.budget);
                self.budget.within(SYMBOLIC_SHORTENING, shorten).ok();
            }
        }
        self.explicit.forget_search();
        Ok(answer)
    }

    /// A brief search, for a question that only adds to an explanation. Its leak is not shortened.
    pub fn probe(&mut self, property: Property) -> Option<Conclusion> {
        let budget = self.budget.clone();
        let answer = budget.within(self.lead() + PROBE, || self.search(property).map_err(|stop| stop.limit));
        self.explicit.forget_search();
        Some(answer.ok()??.conclusion)
    }

    fn search(&mut self, property: Property) -> Result<Answer, Stop> {
        let Self { model, view, threads, .. } = *self;
        match self.choice {
            Choice::Explicit => return self.explicit.decide(property),
            Choice::Modular => return modular::decide(model, view, property, Company::Alone, &self.budget),
            Choice::Symbolic => return symbolic::decide(model, view, property, &self.budget),
            Choice::Auto => {}
        }
        match self.budget.within(HEAD_START, || self.explicit.decide(property).map_err(|stop| stop.limit)) {
            Ok(Some(answer)) => return Ok(answer),
            Ok(None) | Err(Limit::Memory) => self.explicit.forget_search(),
            Err(limit) => return Err(limit.into()),
        }
        let modular = |budget: &Budget| modular::decide(model, view, property, Company::Racing, budget);
        let explicit = |budget: &Budget| Explicit::new(model, view, 1, budget).decide(property);
        let symbolic = |budget: &Budget| symbolic::decide(model, view, property, budget);
        let entrants = [
            Entrant { name: "modular", handicap: 0, run: &modular },
            Entrant { name: "explicit", handicap: self.lead(), run: &explicit },
            Entrant { name: "symbolic", handicap: self.lead(), run: &symbolic },
        ];
        race(&entrants, |answer| answer.leak().is_some(), threads, &self.budget)
    }

    fn lead(&self) -> u64 {
        LEAD_PER_COMPONENT * self.model.component_count() as u64
    }
}
