//! Decides diagnosability on the *twin plant*, whose states are pairs: where a real run is, and where an alibi is that
//! shows the same and has met no fault. A pair is *in doubt* once its real run is faulty.
//!
//! The fault is diagnosable unless the real run can stay in doubt for ever, or until a deadlock. An infinite run whose
//! every prefix has an alibi has one alibi for all of them, since there are finitely many states. So a cycle of pairs
//! is all that need be sought, and the cost is at most quadratic in the states.

mod explicit;
#[cfg(test)]
pub mod oracle;
mod symbolic;
#[cfg(test)]
mod tests;

use super::Choice;
use super::two_methods::{Decide, Decided, race_both};
use crate::base::budget::{Budget, Limit};
use crate::model::{Deadline, DiagnosabilityCheck, Model};
use crate::witness::diagnosis::TwinPath;

pub struct Finding {
    /// `None` if the check holds.
    pub doubt: Option<TwinPath>,
    /// Known at least when a check with `within` holds.
    pub least_k: Option<u64>,
}

pub fn decide(
    model: &Model,
    check: &DiagnosabilityCheck,
    choice: Choice,
    threads: usize,
    budget: &Budget,
) -> Result<Decided<Finding>, Limit> {
    let methods: [Decide<Finding>; 2] =
        [&|budget| Ok(explicit::decide(model, check, budget)?), &|budget| Ok(symbolic::decide(model, check, budget)?)];
    let mut decided = race_both(model, methods, |found| found.result.doubt.is_some(), choice, threads, budget)
        .map_err(|stop| stop.limit)?;
    // Only one of the methods learns it in passing, and the report must not depend on which was quicker.
    decided.result.least_k.take_if(|_| check.deadline == Deadline::Eventually);
    Ok(decided)
}
