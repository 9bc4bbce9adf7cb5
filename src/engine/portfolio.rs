//! Runs the method that was asked for, or chooses among them all.

use super::answer::{Answer, Leak, Probe, Stop};
use super::explicit::Explicit;
use super::modular::{self, Company};
use super::race::{Entrant, race};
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

/// What the explicit method may do before any other starts, in its own units: about ten milliseconds.
const HEAD_START: u64 = 3_000_000;

/// The modular method's lead for each automaton and variable. Where it takes linear time, as on a
/// line or a ring of stations, it needs 700 to 4,000.
const LEAD_PER_COMPONENT: u64 = 5_000;

/// What each method may do, beyond that lead, for a question that only adds to an explanation.
const PROBE: u64 = 10_000_000;

/// In a larger model the explicit method has no hope of shortening a leak that it did not find.
const MOST_COMPONENTS_SHORTENED: usize = 64;

impl<'m> Engine<'m> {
    /// Builds nothing until the first question.
    pub fn new(model: &'m Model, view: View, choice: Choice, threads: usize, budget: &Budget) -> Self {
        let choice = if choice == Choice::Auto && model.is_flat() { Choice::Explicit } else { choice };
        let explicit = Explicit::new(model, view, threads, budget);
        Self { model, view, choice, threads, budget: budget.clone(), explicit }
    }

    pub fn decide(&mut self, property: Property) -> Result<Answer, Stop> {
        match self.choice {
            Choice::Auto => {
                let mut answer = self.choose(property, u64::MAX)?;
                answer.leak = answer.leak.map(|leak| self.shortened(property, leak, answer.method.is_explicit()));
                Ok(answer)
            }
            Choice::Explicit => Ok(self.explicit.decide(property)?.into()),
            Choice::Modular | Choice::Symbolic => self.run(self.choice, property, &self.budget),
        }
    }

    /// A search that is brief and bounded in work, for a question that only adds to an explanation.
    pub fn probe(&mut self, property: Property) -> Probe {
        let answer = match self.choice {
            Choice::Auto => self.choose(property, self.lead() + PROBE).ok(),
            Choice::Explicit => self.explicit.probe(property).map(Answer::from),
            Choice::Modular | Choice::Symbolic => self.race(&[(self.choice, 0)], property, self.lead() + PROBE).ok(),
        };
        match answer {
            Some(Answer { leak: Some(leak), .. }) => Probe::Leak(leak.observation),
            Some(Answer { leak: None, .. }) => Probe::Opaque,
            None => Probe::Undecided,
        }
    }

    /// Whether the default choice of methods settles the property with so much work for each.
    pub fn settles_within(&mut self, property: Property, work: u64) -> Result<bool, Limit> {
        match self.choose(property, self.lead() + work) {
            Ok(_) => Ok(true),
            Err(stop) if stop.limit == Limit::Method => Ok(false),
            Err(stop) => Err(stop.limit),
        }
    }

    fn choose(&mut self, property: Property, most_cost: u64) -> Result<Answer, Stop> {
        match self.explicit.decide_within(property, HEAD_START) {
            Ok(Some(answer)) => return Ok(answer.into()),
            Err(stop) if stop.limit != Limit::Memory => return Err(stop.into()),
            Ok(None) | Err(_) => {}
        }
        let lead = self.lead();
        self.race(&[(Choice::Modular, 0), (Choice::Explicit, lead), (Choice::Symbolic, lead)], property, most_cost)
    }

    fn lead(&self) -> u64 {
        LEAD_PER_COMPONENT * self.model.component_count() as u64
    }

    /// Each method comes with its handicap.
    fn race(&self, methods: &[(Choice, u64)], property: Property, most_cost: u64) -> Result<Answer, Stop> {
        let runs: Vec<_> =
            methods.iter().map(|&(method, _)| move |budget: &Budget| self.run(method, property, budget)).collect();
        let entrants: Vec<_> =
            methods.iter().zip(&runs).map(|(&(_, handicap), run)| Entrant { handicap, run }).collect();
        race(&entrants, most_cost, self.threads, &self.budget)
    }

    /// Runs one method from scratch.
    fn run(&self, method: Choice, property: Property, budget: &Budget) -> Result<Answer, Stop> {
        let Self { model, view, threads, .. } = *self;
        match method {
            Choice::Explicit => {
                let answer = Explicit::new(model, view, threads, budget).decide_within(property, u64::MAX)?;
                Ok(answer.ok_or(Limit::Method)?.into())
            }
            Choice::Modular => {
                let company = if self.choice == Choice::Modular { Company::Alone } else { Company::Racing };
                modular::decide(model, view, property, company, budget)
            }
            Choice::Symbolic => symbolic::decide(model, view, property, budget),
            Choice::Auto => unreachable!("it is no method"),
        }
    }

    fn shortened(&mut self, property: Property, leak: Leak, has_been_tried: bool) -> Leak {
        if leak.is_shortest || has_been_tried || self.model.component_count() > MOST_COMPONENTS_SHORTENED {
            return leak;
        }
        self.explicit.shorten(property, leak.observation).into()
    }
}
