//! Runs the checks under a changed view, and says what a failure shows about other views.

use std::collections::BTreeMap;

use crate::base::budget::Limit;
use crate::base::property::{Property, Strength};
use crate::fix::checker::Checker;
use crate::fix::looks::{Join, Looks};
use crate::fix::request::{Means, Request, viewer};
use crate::model::{Intruder, Model, Question, Signal};
use crate::witness::Witness;
use crate::witness::diagnosis::Ending;

pub struct Trials<'a> {
    original: &'a Model,
    /// Its intruder is replaced for each trial.
    model: Model,
    request: &'a Request<'a>,
    checker: &'a Checker,
    /// The checks of diagnosability that depend on the view, each with whether it passes as it is, once that is known.
    kept: Vec<(Question<'a>, Option<bool>)>,
    losses: BTreeMap<Looks, Option<Loss<'a>>>,
    /// The cheapest view that has passed every check.
    pub cheapest: Option<Looks>,
    /// The cheapest that has passed the targets, and has made this check fail.
    pub blinding: Option<(Looks, Question<'a>)>,
}

/// A check of diagnosability that a view breaks.
#[derive(Clone, Copy)]
pub struct Loss<'a> {
    check: Question<'a>,
    /// Whether every coarser view breaks it too. A fault that is only noticed too late may be noticed
    /// in time when more is hidden, since K counts the signals that are seen.
    pub is_final: bool,
}

pub struct Leak {
    /// The run's signals that are still seen, as they were before the change.
    pub observation: Vec<Signal>,
    /// The hidden signals that this leak needs hidden. Seen again, they would push the secret more than K steps back.
    pub needs_hidden: Vec<Signal>,
}

impl<'a> Trials<'a> {
    pub fn new(model: &'a Model, request: &'a Request, checker: &'a Checker) -> Self {
        let mut kept = model.checks.all();
        kept.retain(|&check| request.keeps(check) && viewer(check) == Some(request.intruder()));
        let (kept, losses) = (kept.into_iter().map(|check| (check, None)).collect(), BTreeMap::new());
        Self { original: model, model: model.clone(), request, checker, kept, losses, cheapest: None, blinding: None }
    }

    /// `None` if every target holds.
    pub fn leak(&mut self, looks: &Looks) -> Result<Option<Leak>, Limit> {
        self.set_view(looks);
        for &target in &self.request.targets {
            if let Some(witness) = self.checker.leak(&self.model, target)? {
                // To rule a value out is to learn of the initial state that it has another.
                let property =
                    if let Question::Opacity(check) = target { check.property } else { Property::InitialState };
                return Ok(Some(self.generalised(looks, property, &witness)));
            }
        }
        if self.cheapest.as_ref().is_none_or(|cheapest| looks.cost() < cheapest.cost()) {
            match self.loss(looks)? {
                None => self.cheapest = Some(looks.clone()),
                Some(_) if self.blinding.as_ref().is_some_and(|(known, _)| known.cost() <= looks.cost()) => {}
                Some(loss) => self.blinding = Some((looks.clone(), loss.check)),
            }
        }
        Ok(None)
    }

    /// `None` if the view breaks no check that is to be kept.
    pub fn loss(&mut self, looks: &Looks) -> Result<Option<Loss<'a>>, Limit> {
        if self.kept.is_empty() || looks.cost() == 0 {
            return Ok(None);
        } else if let Some(&known) = self.losses.get(looks) {
            return Ok(known);
        }
        self.set_view(looks);
        let mut loss = None;
        for (check, passed_before) in self.kept.iter_mut().filter(|(_, passed_before)| *passed_before != Some(false)) {
            let Some(doubt) = self.checker.doubt(&self.model, *check).transpose() else { continue };
            if passed_before.is_none() {
                *passed_before = Some(self.checker.is_known_to_pass(self.original, *check)?);
            }
            if *passed_before == Some(true) {
                let is_final = !matches!(doubt?, Ending::Late) || self.request.means == Means::Merging;
                loss = Some(Loss { check: *check, is_final });
                break;
            }
        }
        self.losses.insert(looks.clone(), loss);
        Ok(loss)
    }

    /// Those joins of a view with a final loss that are enough to cause one.
    pub fn cause_of_loss(&mut self, looks: &Looks, unchanged: &Looks) -> Result<Vec<Join>, Limit> {
        let mut cause: Vec<Join> = looks.joins().collect();
        for join in looks.joins() {
            let others: Vec<Join> = cause.iter().copied().filter(|&other| other != join).collect();
            if self.loss(&unchanged.with(others.iter().copied()))?.is_some_and(|loss| loss.is_final) {
                cause = others;
            }
        }
        Ok(cause)
    }

    fn intruder(&self) -> &'a Intruder {
        self.original.intruder(self.request.intruder())
    }

    fn set_view(&mut self, looks: &Looks) {
        self.model.intruders[self.request.intruder().index()] = looks.applied_to(self.intruder());
    }

    /// An intruder who sees more of the same run rules out no fewer alibis. So the run still leaks,
    /// unless the signals that it then sees after the secret step are more than K allows.
    fn generalised(&self, looks: &Looks, property: Property, witness: &Witness) -> Leak {
        let (mut observation, mut needs_hidden) = (Vec::new(), Vec::new());
        let secret_step = witness.observation.len() - witness.delay;
        for signal in witness.run.transitions.iter().filter_map(|taken| self.intruder().sees(taken.event)) {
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
