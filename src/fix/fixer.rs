//! Takes a request to a fix that has been checked, and to the mended model's text.

use super::checker::Checker;
use super::control::Synthesis;
use super::filter;
use super::knowledge::Knowledge;
use super::outcome::{Change, Fix, Informed, Mended, Obstacle, Outcome, SideEffects};
use super::request::{Means, Request, viewer};
use super::text::{self, Rewriter};
use super::view::{self, Cheapest};
use crate::base::budget::Limit;
use crate::model::{Expr, Model, NonblockingCheck, OpacityCheck, Question, System};

/// The work allowed for asking whether a check holds against an intruder who knows the filter, which
/// only adds to the report: about a second.
const INFORMED_WORK: u64 = 50_000_000;

pub fn fix(rewriter: &Rewriter, request: &Request, checker: &Checker) -> Outcome {
    let fixer = Fixer { rewriter, model: rewriter.source.model, request, checker };
    let outcome = if request.means.changes_view() { fixer.change_view() } else { fixer.add_machine() };
    outcome.unwrap_or_else(Outcome::Unknown)
}

struct Fixer<'a> {
    rewriter: &'a Rewriter<'a>,
    model: &'a Model,
    request: &'a Request<'a>,
    checker: &'a Checker,
}

impl Fixer<'_> {
    /// The checker has passed the view, and the edited text is loaded to see that it has that view.
    fn change_view(&self) -> Result<Outcome, Limit> {
        let Self { rewriter, model, request, checker } = *self;
        let views = match view::cheapest(model, request, checker)? {
            Cheapest::Unchanged => return Ok(Outcome::AlreadyOpaque),
            Cheapest::Impossible(obstacle) => return Ok(Outcome::Impossible(obstacle)),
            Cheapest::Found(views) => views,
        };
        let (id, mut changed) = (request.intruder(), model.clone());
        changed.intruders[id.index()] = views.found[0].applied_to(model.intruder(id));
        let is_affected = |question: Question| {
            viewer(question) == Some(id) && !request.has_target(question) && !request.keeps(question)
        };
        let side_effects = checker.side_effects(model, &changed, is_affected);
        // The search may have used all the time on looking for a better fix, and this one must not be lost for that.
        checker.budget.restart_clock();
        let mended = text::sights::mend(rewriter, id, &views.found[0]);
        Ok(Outcome::Fixed(Box::new(Fix { change: Change::View(views), mended, side_effects })))
    }

    fn add_machine(&self) -> Result<Outcome, Limit> {
        if self.checker.all_pass(self.model, &self.request.targets)? {
            return Ok(Outcome::AlreadyOpaque);
        }
        let system = System::new(self.model, self.request.view(), &self.checker.budget)?;
        if self.request.means == Means::Control { self.supervise(system) } else { self.filter(system) }
    }

    fn supervise(&self, mut system: System) -> Result<Outcome, Limit> {
        let Self { rewriter, model, request, checker } = *self;
        let mut knowledge = Knowledge::new(&mut system, &request.opacity_targets())?;
        let mut synthesis = Synthesis::new(&mut knowledge, &request.using)?;
        if let Some(obstacle) = synthesis.obstacle() {
            return Ok(Outcome::Impossible(obstacle));
        }
        let nonblocking = match self.make_nonblocking(&mut synthesis)? {
            Ok(checks) => checks,
            Err(obstacle) => return Ok(Outcome::Impossible(obstacle)),
        };
        let is_open =
            |marked: &Expr| marked.constant().is_none() && nonblocking.iter().all(|check| check.goal != *marked);
        let marked = model.marked().map(|marked| marked.condition()).filter(is_open);
        let supervisor = synthesis.supervisor(marked.as_ref(), !nonblocking.is_empty())?;
        drop(knowledge);
        drop(system);

        // A supervisor that no file can hold cannot be checked, and so is not offered.
        let intruder = model.intruder(request.intruder());
        let (text, supervised) = text::supervisor::mend(rewriter, intruder, &supervisor.machine)?;
        let is_met = |question: Question| {
            let position = question.heading().position;
            request.has_target(question) || nonblocking.iter().any(|check| check.heading.position == position)
        };
        let (before, after) = (model.checks.all(), supervised.checks.all());
        let met: Vec<Question> =
            before.iter().zip(&after).filter(|(old, _)| is_met(**old)).map(|(_, new)| *new).collect();
        assert!(
            before.len() == after.len() && checker.all_pass(&supervised, &met)?,
            "the checker confirms every supervisor"
        );
        let side_effects = checker.side_effects(model, &supervised, |question| !is_met(question));
        if let Some(&kept) =
            before.iter().find(|it| request.keeps(**it) && side_effects.broken.contains(&it.title(model)))
        {
            return Ok(Outcome::Undiagnosable(checker.conflict(model, &request.targets, kept)));
        }
        let mended = Ok(Mended { text, patch: None });
        Ok(Outcome::Fixed(Box::new(Fix { change: Change::Supervisor(supervisor), mended, side_effects })))
    }

    /// Narrows the supervisor to meet the checks of nonblocking, and returns those that it meets: all
    /// if it can, and else those that pass without it.
    fn make_nonblocking(&self, synthesis: &mut Synthesis) -> Result<Result<Vec<&NonblockingCheck>, Obstacle>, Limit> {
        let Self { model, request, checker, .. } = *self;
        let mut checks = Vec::from_iter(&model.checks.nonblocking);
        checks.retain(|check| request.keeps(Question::Nonblocking(check)));
        loop {
            let goals = Vec::from_iter(checks.iter().map(|check| &check.goal));
            let Some((lost, observation)) = synthesis.keep_within_reach(&goals)? else { return Ok(Ok(checks)) };
            let mut passing = Vec::new();
            for &check in &checks {
                passing.extend(checker.is_known_to_pass(model, Question::Nonblocking(check))?.then_some(check));
            }
            if passing.len() == checks.len() {
                let conflict = checker.conflict(model, &request.targets, Question::Nonblocking(checks[lost]));
                return Ok(Err(Obstacle::Blocking { conflict, observation }));
            }
            checks = passing;
        }
    }

    /// The system behaves as before, so no other check is affected.
    fn filter(&self, mut system: System) -> Result<Outcome, Limit> {
        let request = self.request;
        let machine = match filter::synthesise(Knowledge::new(&mut system, &request.opacity_targets())?, request)? {
            Ok(machine) => machine,
            Err(obstacle) => return Ok(Outcome::Impossible(obstacle)),
        };
        drop(system);
        let mended = text::filter::mend(self.rewriter, request, &machine);
        let informed = match &mended {
            Ok((_, filtered)) => filtered.checks.opacity.iter().map(|check| self.informed(filtered, check)).collect(),
            Err(limit) => request.targets.iter().map(|_| Informed::Unknown(*limit)).collect(),
        };
        let (change, mended) =
            (Change::Filter { machine, informed }, mended.map(|(text, _)| Mended { text, patch: None }));
        Ok(Outcome::Fixed(Box::new(Fix { change, mended, side_effects: SideEffects::default() })))
    }

    fn informed(&self, filtered: &Model, check: &OpacityCheck) -> Informed {
        let names = &filtered.intruder(check.view.intruder).signal_names;
        match self.checker.budget.within(INFORMED_WORK, || self.checker.leak(filtered, Question::Opacity(check))) {
            Ok(Some(None)) => Informed::Holds,
            Ok(Some(Some(leak))) => {
                Informed::Leaks(leak.observation.iter().map(|&signal| names.name(signal).into()).collect())
            }
            Ok(None) => Informed::Unknown(Limit::Method),
            Err(limit) => Informed::Unknown(limit),
        }
    }
}
