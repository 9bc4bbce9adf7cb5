//! The ordinary checker, as a fix asks it.

use crate::base::budget::{Budget, Limit};
use crate::base::property::Property;
use crate::engine::Choice;
use crate::model::{Model, OpacityCheck, Question, View};
use crate::verdict::{self, Detail, EngineKind, Standing, Verdict};
use crate::witness::Witness;

#[derive(Clone)]
pub struct Checker {
    pub threads: usize,
    pub budget: Budget,
}

impl Checker {
    /// `None` if the property holds.
    pub fn leak(&self, model: &Model, property: Property, view: View) -> Result<Option<Box<Witness>>, Limit> {
        match self.of(model).run(property, view).verdict {
            Verdict::Opaque(_) => Ok(None),
            Verdict::Leaks { witness, .. } => Ok(Some(witness)),
            Verdict::Unknown(undecided) => Err(undecided.stop.limit),
        }
    }

    /// The same for a question that only adds to the report, and so must not hold up the fix for long.
    pub fn leak_if_quick(&self, model: &Model, property: Property, view: View) -> Result<Option<Box<Witness>>, Limit> {
        /// About a second of processor time in all, as measured on the filters of `benches/fix/grid.des`.
        const WORK: u64 = 100_000_000;
        self.budget.within(WORK, || self.leak(model, property, view))?.ok_or(Limit::Method)
    }

    pub fn all_hold(&self, model: &Model, checks: &[OpacityCheck]) -> Result<bool, Limit> {
        for check in checks {
            if self.leak(model, check.property, check.view)?.is_some() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The checks that a change has turned from passing to failing, as it can a leak that is pinned
    /// with `not`, or a check against another intruder. One that a limit stops is left out.
    pub fn broken_checks(&self, before: &Model, after: &Model, may_break: impl Fn(Question) -> bool) -> Vec<String> {
        let mut titles = Vec::new();
        for (old, new) in before.checks.all().into_iter().zip(after.checks.all()) {
            if may_break(old)
                && self.of(after).check(new, Detail::Witness).standing() == Standing::Failed
                && self.of(before).check(old, Detail::Witness).passes()
            {
                titles.push(old.title(before));
            }
        }
        titles
    }

    fn of<'m>(&self, model: &'m Model) -> verdict::Checker<'m> {
        verdict::Checker::new(model, EngineKind::Fast(Choice::Auto), self.threads, self.budget.clone())
    }
}
