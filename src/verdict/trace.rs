//! Follows an observation that the user gives.

use super::spaces::{Effort, Spaces, Task};
use crate::base::budget::{Budget, Limit};
use crate::model::{Model, Signal, View};
use crate::space::StateSpace;
use crate::witness::{Context, Extent, Trace};

/// `is_cut_short` says that an event follows the observation which is no signal at all.
pub fn trace(
    model: &Model,
    view: View,
    observation: &[Signal],
    is_cut_short: bool,
    extent: Extent,
    budget: &Budget,
) -> Result<Trace, Limit> {
    let mut task = Tracing { context: Context::new(model, view, budget), observation, is_cut_short, extent, budget };
    Spaces { model, budget: budget.clone() }.solve(view, Effort::Full, &mut task)
}

struct Tracing<'a> {
    context: Context<'a>,
    observation: &'a [Signal],
    is_cut_short: bool,
    extent: Extent,
    budget: &'a Budget,
}

impl Task for Tracing<'_> {
    type Output = Trace;

    fn run<S: StateSpace>(&mut self, space: &mut S) -> Result<Trace, Limit> {
        Trace::of(space, &self.context, self.observation, self.is_cut_short, self.extent, self.budget.meter())
    }
}
