//! The ordinary checker, as a fix asks it.

use super::outcome::{Conflict, SideEffects};
use crate::base::budget::{Budget, Limit};
use crate::base::property::Property;
use crate::engine::Choice;
use crate::model::{Model, Question};
use crate::verdict::diagnosis::Diagnosis;
use crate::verdict::interference::Interference;
use crate::verdict::{self, Checked, Detail, EngineKind, Outcome, Standing, Verdict};
use crate::witness::Witness;
use crate::witness::diagnosis::Ending;

pub struct Checker {
    threads: usize,
    pub budget: Budget,
}

impl Checker {
    /// The budget's time is for all that is asked together.
    pub fn new(threads: usize, budget: &Budget) -> Self {
        budget.keep_clock_running();
        Self { threads, budget: budget.clone() }
    }

    /// `None` if the target holds.
    pub fn leak(&self, model: &Model, target: Question) -> Result<Option<Witness>, Limit> {
        Ok(match self.check(model, target)? {
            Checked::Opacity(_, Outcome { verdict: Verdict::Leaks { witness, .. }, .. }) => Some(*witness),
            Checked::Noninterference(_, Interference { answer: Ok(Some(ruled_out)), .. }) => Some(ruled_out.witness),
            _ => None,
        })
    }

    /// How a faulty run ends that leaves the observer in doubt. `None` if the check holds.
    pub fn doubt(&self, model: &Model, diagnosability: Question) -> Result<Option<Ending>, Limit> {
        Ok(match self.check(model, diagnosability)? {
            Checked::Diagnosability(_, Diagnosis { answer: Ok(Some(doubt)), .. }) => Some(doubt.ending),
            _ => None,
        })
    }

    pub fn passes(&self, model: &Model, question: Question) -> Result<bool, Limit> {
        self.check(model, question).map(|checked| checked.passes())
    }

    /// Whether the check passes before a fix. One that is too large to be decided does not.
    pub fn is_known_to_pass(&self, model: &Model, question: Question) -> Result<bool, Limit> {
        match self.passes(model, question) {
            Err(Limit::Memory | Limit::Method) => Ok(false),
            result => result,
        }
    }

    /// The title of the first target that fails, and of the check that is in conflict with it.
    pub fn conflict(&self, model: &Model, targets: &[Question], kept: Question) -> Conflict {
        let (last, others) = targets.split_last().expect("there is a target");
        let failing = others.iter().find(|&&target| self.passes(model, target) == Ok(false)).unwrap_or(last);
        Conflict { target: failing.title(model), kept: kept.title(model) }
    }

    pub fn all_pass(&self, model: &Model, questions: &[Question]) -> Result<bool, Limit> {
        for &question in questions {
            if !self.passes(model, question)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Runs again the checks that a change may have affected. The two models have the same checks.
    pub fn side_effects(&self, before: &Model, after: &Model, is_affected: impl Fn(Question) -> bool) -> SideEffects {
        let mut effects = SideEffects::default();
        for (old, new) in before.checks.all().into_iter().zip(after.checks.all()) {
            if !can_fail(old) || !is_affected(old) {
                continue;
            }
            let passes = self.passes(after, new);
            if passes == Ok(true) {
                continue;
            }
            match (self.passes(before, old), passes) {
                (Ok(false), _) => {}
                (Ok(true), Ok(_)) => effects.broken.push(old.title(before)),
                (Err(limit), _) | (_, Err(limit)) => effects.unchecked.push((old.title(before), limit)),
            }
        }
        effects
    }

    /// One that is undecided is an error.
    fn check<'q>(&self, model: &Model, question: Question<'q>) -> Result<Checked<'q>, Limit> {
        let mut checker =
            verdict::Checker::new(model, EngineKind::Fast(Choice::Auto), self.threads, self.budget.clone());
        let checked = checker.check(question, Detail::Verdict);
        match checked.standing() {
            Standing::Unknown => Err(checked.limit().unwrap_or(Limit::Method)),
            _ => Ok(checked),
        }
    }
}

/// A check that asks for a figure passes whatever the figure is.
fn can_fail(question: Question) -> bool {
    match question {
        Question::Opacity(check) => !matches!(check.property, Property::LargestK(_)),
        Question::Leakage(check) => check.most_bits.is_some(),
        _ => true,
    }
}
