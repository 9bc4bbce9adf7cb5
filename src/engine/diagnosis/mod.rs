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

use super::{Choice, Entrant, race};
use crate::base::budget::{Budget, Limit};
use crate::model::{Deadline, DiagnosabilityCheck, Model};
use crate::witness::diagnosis::TwinPath;

pub struct Finding {
    /// `None` if the check holds.
    pub doubt: Option<TwinPath>,
    /// Known at least when a check with `within` holds.
    pub least_k: Option<u64>,
}

/// A method's result, and what it took.
pub struct Decided<T> {
    pub result: T,
    pub method: &'static str,
    pub work: u64,
}

pub(super) type Decide<'a, T> = &'a (dyn Fn(&Budget) -> Result<T, Limit> + Sync);

/// What the explicit method may do before the other starts, so that a small model does not pay for diagrams.
const HEAD_START: u64 = 1_000_000;

/// The symbolic method's lead after that, for each automaton and variable. In linear time it needs up to 15,000.
const LEAD_PER_COMPONENT: u64 = 20_000;

pub fn decide(
    model: &Model,
    check: &DiagnosabilityCheck,
    choice: Choice,
    threads: usize,
    budget: &Budget,
) -> Result<Decided<Finding>, Limit> {
    let methods: [Decide<Finding>; 2] =
        [&|budget| explicit::decide(model, check, budget), &|budget| symbolic::decide(model, check, budget)];
    let mut decided = race_both(model, methods, |found| found.result.doubt.is_some(), choice, threads, budget)?;
    // Only one of the methods learns it in passing, and the report must not depend on which was quicker.
    decided.result.least_k.take_if(|_| check.deadline == Deadline::Eventually);
    Ok(decided)
}

/// Runs the explicit method, the symbolic one or both, as the choice says.
pub(super) fn race_both<T: Send>(
    model: &Model,
    [explicit, symbolic]: [Decide<T>; 2],
    has_witness: fn(&Decided<T>) -> bool,
    choice: Choice,
    threads: usize,
    budget: &Budget,
) -> Result<Decided<T>, Limit> {
    let run = |decide: Decide<T>, method, budget: &Budget| -> Result<Decided<T>, Limit> {
        let before = budget.spent();
        Ok(Decided { result: decide(budget)?, method, work: budget.spent() - before })
    };
    let explicit = |budget: &Budget| run(explicit, "explicit", budget);
    let symbolic = |budget: &Budget| run(symbolic, "symbolic", budget);
    match choice {
        Choice::Explicit => return explicit(budget),
        Choice::Auto if model.is_flat() => return explicit(budget),
        Choice::Symbolic => return symbolic(budget),
        Choice::Modular => return Err(Limit::Method),
        Choice::Auto => {}
    }
    match budget.within(HEAD_START, || explicit(budget)) {
        Ok(Some(decided)) => return Ok(decided),
        Ok(None) | Err(Limit::Memory) => {}
        Err(limit) => return Err(limit),
    }
    let lead = LEAD_PER_COMPONENT * model.component_count() as u64;
    let entrants = [
        Entrant { name: "symbolic", handicap: 0, run: &|budget| Ok(symbolic(budget)?) },
        Entrant { name: "explicit", handicap: lead, run: &|budget| Ok(explicit(budget)?) },
    ];
    race(&entrants, has_witness, threads, budget).map_err(|stop| stop.limit)
}
