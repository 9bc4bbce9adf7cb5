//! Checks the targets under a changed view, and says what a leak shows about other views.

use crate::base::budget::Limit;
use crate::base::property::{Property, Strength};
use crate::fix::checker::Checker;
use crate::fix::looks::Looks;
use crate::fix::request::Request;
use crate::model::{Intruder, Model, Question, Signal};
use crate::witness::Witness;

pub struct Trials<'a> {
    /// Its intruder is replaced for each trial.
    model: Model,
    original: &'a Intruder,
    request: &'a Request<'a>,
    checker: &'a Checker,
    /// The cheapest view that has passed.
    pub cheapest: Option<Looks>,
}

pub struct Leak {
    /// The run's signals that are still seen, as they were before the change.
    pub observation: Vec<Signal>,
    /// The hidden signals that this leak needs hidden. Seen again, they would push the secret more than K steps back.
    pub needs_hidden: Vec<Signal>,
}

impl<'a> Trials<'a> {
    pub fn new(model: &'a Model, request: &'a Request, checker: &'a Checker) -> Self {
        Self { model: model.clone(), original: model.intruder(request.intruder()), request, checker, cheapest: None }
    }

    /// `None` if every target holds.
    pub fn leak(&mut self, looks: &Looks) -> Result<Option<Leak>, Limit> {
        self.model.intruders[self.request.intruder().index()] = looks.applied_to(self.original);
        for &target in &self.request.targets {
            if let Some(witness) = self.checker.leak(&self.model, target)? {
                // To rule a value out is to learn of the initial state that it has another.
                let property =
                    if let Question::Opacity(check) = target { check.property } else { Property::InitialState };
                return Ok(Some(self.generalised(looks, property, &witness)));
            }
        }
        if self.cheapest.as_ref().is_none_or(|cheapest| looks.cost() < cheapest.cost()) {
            self.cheapest = Some(looks.clone());
        }
        Ok(None)
    }

    /// An intruder who sees more of the same run rules out no fewer alibis. So the run still leaks,
    /// unless the signals that it then sees after the secret step are more than K allows.
    fn generalised(&self, looks: &Looks, property: Property, witness: &Witness) -> Leak {
        let (mut observation, mut needs_hidden) = (Vec::new(), Vec::new());
        let secret_step = witness.observation.len() - witness.delay;
        for signal in witness.run.transitions.iter().filter_map(|taken| self.original.sees(taken.event)) {
            if looks.of(signal).is_some() {
                observation.push(signal);
            } else if observation.len() >= secret_step {
                needs_hidden.push(signal);
            }
        }
        let is_about_now = property.strength() == Strength::Weak && witness.delay == 0;
        if is_about_now || (witness.delay + needs_hidden.len()) as u64 <= property.bound() {
            needs_hidden.clear();
        }
        needs_hidden.sort_unstable();
        needs_hidden.dedup();
        Leak { observation, needs_hidden }
    }
}
