//! The race for a question that has an explicit and a symbolic method, and no other.

use super::answer::Stop;
use super::opacity::Choice;
use super::schedule::{Entrant, race};
use crate::base::budget::{Budget, Limit};
use crate::model::Model;

/// A method's result, and what it took.
pub struct Decided<T> {
    pub result: T,
    pub method: &'static str,
    pub work: u64,
}

pub type Decide<'a, T> = &'a (dyn Fn(&Budget) -> Result<T, Stop> + Sync);

/// What the explicit method may do before the other starts, so that a small model does not pay for diagrams.
const HEAD_START: u64 = 1_000_000;

/// The symbolic method's lead after that, for each automaton and variable. In linear time it needs up to 15,000.
const LEAD_PER_COMPONENT: u64 = 20_000;
const LEAST_LEAD: u64 = 4_000_000;

/// Runs the explicit method, the symbolic one or both, as the choice says.
pub fn race_both<T: Send>(
    model: &Model,
    [explicit, symbolic]: [Decide<T>; 2],
    has_witness: fn(&Decided<T>) -> bool,
    choice: Choice,
    threads: usize,
    budget: &Budget,
) -> Result<Decided<T>, Stop> {
    let run = |decide: Decide<T>, method, budget: &Budget| -> Result<Decided<T>, Stop> {
        let before = budget.spent();
        Ok(Decided { result: decide(budget)?, method, work: budget.spent() - before })
    };
    let explicit = |budget: &Budget| run(explicit, "explicit", budget);
    let symbolic = |budget: &Budget| run(symbolic, "symbolic", budget);
    match choice {
        Choice::Explicit => return explicit(budget),
        Choice::Auto if model.is_flat() => return explicit(budget),
        Choice::Symbolic => return symbolic(budget),
        Choice::Modular => return Err(Limit::Method.into()),
        Choice::Auto => {}
    }
    match budget.within(HEAD_START, || explicit(budget).map_err(|stop| stop.limit)) {
        Ok(Some(decided)) => return Ok(decided),
        Ok(None) | Err(Limit::Memory) => {}
        Err(limit) => return Err(limit.into()),
    }
    let lead = LEAST_LEAD.max(LEAD_PER_COMPONENT * model.component_count() as u64);
    let entrants = [
        Entrant { name: "symbolic", handicap: 0, run: &symbolic },
        Entrant { name: "explicit", handicap: lead, run: &explicit },
    ];
    race(&entrants, has_witness, threads, budget)
}
