//! The ordinary checker, as a fix asks it.

use super::outcome::SideEffects;
use crate::base::budget::{Budget, Limit};
use crate::base::property::Property;
use crate::engine::Choice;
use crate::model::{Model, OpacityCheck, Question};
use crate::verdict::{self, Detail, EngineKind, Verdict};
use crate::witness::Witness;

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

    /// `None` if the property holds.
    pub fn leak(&self, model: &Model, check: &OpacityCheck) -> Result<Option<Box<Witness>>, Limit> {
        match self.of(model).run(check.property, check.view).verdict {
            Verdict::Opaque(_) => Ok(None),
            Verdict::Leaks { witness, .. } => Ok(Some(witness)),
            Verdict::Unknown(undecided) => Err(undecided.stop.limit),
        }
    }

    pub fn passes(&self, model: &Model, question: Question) -> Result<bool, Limit> {
        // This spares the search for the notes on a check that passes.
        if let Question::Opacity(check) = question {
            return Ok(self.leak(model, check)?.is_none() != check.heading.negated);
        }
        let checked = self.of(model).check(question, Detail::Witness);
        checked.limit().map_or(Ok(checked.passes()), Err)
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

    fn of<'m>(&self, model: &'m Model) -> verdict::Checker<'m> {
        verdict::Checker::new(model, EngineKind::Fast(Choice::Auto), self.threads, self.budget.clone())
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
