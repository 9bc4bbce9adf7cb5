//! Takes a request to a fix that has been checked, and to the mended model's text.

use std::path::Path;

use super::checker::Checker;
use super::knowledge::Knowledge;
use super::machine::minimised;
use super::options::is_target;
use super::outcome::{Change, Fix, Informed, Mended, Outcome};
use super::request::{Means, Request};
use super::text::{self, Base, Source};
use super::view::{self, Cheapest};
use super::{control, filter};
use crate::base::budget::{Budget, Limit};
use crate::model::{IntruderId, Model, OpacityCheck, Question};

pub struct Fixer<'a> {
    source: Source<'a>,
    checker: Checker,
    /// Where the mended model will be kept, if not in the place of the user's file.
    destination: Option<&'a Path>,
}

impl<'a> Fixer<'a> {
    /// The budget's time is for all that the fixer does together.
    pub fn new(source: Source<'a>, destination: Option<&'a Path>, threads: usize, budget: &Budget) -> Self {
        budget.keep_clock_running();
        Self { source, checker: Checker { threads, budget: budget.clone() }, destination }
    }

    /// Those of the checks that a fix can be for. If no intruder is given and they have several, it
    /// is the one of the first check that fails.
    pub fn targets(&self, mut checks: Vec<OpacityCheck>, intruder: Option<IntruderId>) -> Vec<OpacityCheck> {
        checks.retain(is_target);
        let mut chosen = intruder.or(checks.first().map(|check| check.view.intruder));
        if intruder.is_none()
            && checks.iter().any(|check| Some(check.view.intruder) != chosen)
            && let Some(failing) = checks.iter().find(|check| !self.is_known_to_hold(check))
        {
            chosen = Some(failing.view.intruder);
        }
        checks.retain(|check| Some(check.view.intruder) == chosen);
        checks
    }

    fn is_known_to_hold(&self, check: &OpacityCheck) -> bool {
        matches!(self.checker.leak(self.source.model, check.property, check.view), Ok(None))
    }

    pub fn fix(&self, request: &Request) -> Outcome {
        let outcome = match request.means {
            Means::Hiding | Means::Merging => self.change_view(request),
            Means::Control => self.supervise(request),
            Means::Insertion | Means::ExtendedInsertion | Means::Editing => self.filter(request),
        };
        outcome.unwrap_or_else(Outcome::Unknown)
    }

    /// The checker has passed the view, and the edited text is loaded to see that it has that view.
    fn change_view(&self, request: &Request) -> Result<Outcome, Limit> {
        let (source, budget) = (&self.source, &self.checker.budget);
        let views = match view::cheapest(source.model, request, &self.checker)? {
            Cheapest::Unchanged => return Ok(Outcome::AlreadyOpaque),
            Cheapest::Impossible(obstacle) => return Ok(Outcome::Impossible(obstacle)),
            Cheapest::Found(views) => views,
        };
        let mend = |base: Base| text::sights::mend(source, &base, request.intruder(), &views.found[0]);
        let own = match self.destination {
            Some(path) => source.self_contained(path),
            None => source.own_file(),
        };
        let mended = own.and_then(mend).or_else(|| mend(Base::written_out(source.model, self.path(), budget)?));
        // Only the checks against this intruder can have changed.
        let may_break = |question: Question| match question {
            Question::Opacity(check) => check.view.intruder == request.intruder() && !is_among(check, &request.targets),
            _ => false,
        };
        let broken_checks = match &mended {
            Some((_, model)) => self.checker.broken_checks(source.model, model, may_break),
            None => Vec::new(),
        };
        Ok(fixed(Change::View(views), mended.map(|(mended, _)| mended), broken_checks))
    }

    fn supervise(&self, request: &Request) -> Result<Outcome, Limit> {
        let (model, budget) = (self.source.model, &self.checker.budget);
        if self.checker.all_hold(model, &request.targets)? {
            return Ok(Outcome::AlreadyOpaque);
        }
        let supervision =
            match control::supervise(&mut Knowledge::new(model, &request.targets, budget)?, &request.using)? {
                Ok(supervision) => supervision,
                Err(obstacle) => return Ok(Outcome::Impossible(obstacle)),
            };
        let machine = minimised(supervision.supervisor, budget)?;
        let mended =
            text::supervisor::mend(&self.source, self.path(), model.intruder(request.intruder()), &machine, budget);
        // A supervisor that no file can hold cannot be checked, and so is not offered.
        let (text, supervised) = mended.ok_or(Limit::Method)?;
        let pairs = model
            .checks
            .opacity
            .iter()
            .zip(&supervised.checks.opacity)
            .filter(|(old, _)| is_among(old, &request.targets));
        let targets: Vec<OpacityCheck> = pairs.map(|(_, new)| new.clone()).collect();
        let holds = targets.len() == request.targets.len() && self.checker.all_hold(&supervised, &targets)?;
        assert!(holds, "the checker confirms every supervisor");
        let may_break =
            |question: Question| !matches!(question, Question::Opacity(check) if is_among(check, &request.targets));
        let broken_checks = self.checker.broken_checks(model, &supervised, may_break);
        let change = Change::Supervisor { machine, stuck_after: supervision.stuck_after };
        Ok(fixed(change, Some(Mended { text, patch: None }), broken_checks))
    }

    fn filter(&self, request: &Request) -> Result<Outcome, Limit> {
        let (model, budget) = (self.source.model, &self.checker.budget);
        if self.checker.all_hold(model, &request.targets)? {
            return Ok(Outcome::AlreadyOpaque);
        }
        let mut knowledge = Knowledge::new(model, &request.targets, budget)?;
        let machine = match filter::synthesise(&mut knowledge, request)? {
            Ok(machine) => minimised(machine, budget)?,
            Err(obstacle) => return Ok(Outcome::Impossible(obstacle)),
        };
        assert!(filter::is_sound(&mut knowledge, &machine, request.means)?, "a replay confirms every filter");
        drop(knowledge);
        let mended = text::filter::mend(&self.source, self.path(), request, &machine, budget);
        let informed = match &mended {
            Some((_, filtered)) => filtered.checks.opacity.iter().map(|check| self.informed(filtered, check)).collect(),
            None => request.targets.iter().map(|_| Informed::Unknown(Limit::Method)).collect(),
        };
        let mended = mended.map(|(text, _)| Mended { text, patch: None });
        Ok(fixed(Change::Filter { machine, informed }, mended, Vec::new()))
    }

    fn informed(&self, filtered: &Model, check: &OpacityCheck) -> Informed {
        let names = &filtered.intruder(check.view.intruder).signal_names;
        match self.checker.leak_if_quick(filtered, check.property, check.view) {
            Ok(None) => Informed::Holds,
            Ok(Some(leak)) => {
                Informed::Leaks(leak.observation.iter().map(|&signal| names.name(signal).into()).collect())
            }
            Err(limit) => Informed::Unknown(limit),
        }
    }

    fn path(&self) -> &Path {
        self.destination.unwrap_or(&self.source.sources.root().path)
    }
}

fn is_among(check: &OpacityCheck, checks: &[OpacityCheck]) -> bool {
    checks.iter().any(|other| other.heading.position == check.heading.position)
}

fn fixed(change: Change, mended: Option<Mended>, broken_checks: Vec<String>) -> Outcome {
    Outcome::Fixed(Box::new(Fix { change, mended, broken_checks }))
}
