//! Decides whether a goal stays within reach of every reachable state.

mod explicit;
mod symbolic;
#[cfg(test)]
mod tests;

use super::Choice;
use super::two_methods::{Decide, Decided, race_both};
use crate::base::budget::{Budget, Limit};
use crate::model::{Expr, Model, State};

/// A run to a state from which no run leads to the goal.
pub struct RunToBlock {
    pub states: Vec<State>,
    pub is_shortest: bool,
}

/// The result is `None` if no state blocks.
pub fn decide(
    model: &Model,
    goal: &Expr,
    choice: Choice,
    threads: usize,
    budget: &Budget,
) -> Result<Decided<Option<RunToBlock>>, Limit> {
    let methods: [Decide<Option<RunToBlock>>; 2] =
        [&|budget| Ok(explicit::decide(model, goal, budget)?), &|budget| Ok(symbolic::decide(model, goal, budget)?)];
    race_both(model, methods, |found| found.result.is_some(), choice, threads, budget).map_err(|stop| stop.limit)
}
