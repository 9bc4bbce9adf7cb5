//! What a portfolio is asked to do.

use super::goal::Goal;
use super::search::Scope;
use super::strategy::Strategy;
use crate::base::property::Property;

/// A goal, and the means allowed to reach it.
#[derive(Clone, Copy)]
pub struct Task {
    pub goal: Goal,
    pub strategies: &'static [Strategy],
    /// Only observations shorter than this count.
    pub length: usize,
    /// The cost at which a strategy is given up.
    pub most_cost: u64,
    /// Whether to try bisimulation, which a brief search cannot pay for.
    pub may_reduce: bool,
}

impl Task {
    /// With every strategy and no allowance.
    pub fn of(property: Property) -> Self {
        Self {
            goal: Goal::of(property),
            strategies: Strategy::ALL,
            length: usize::MAX,
            most_cost: u64::MAX,
            may_reduce: true,
        }
    }

    pub fn scope(&self, strategy: Strategy) -> Scope {
        Scope { bound: self.goal.bound, length: self.length, most_work: strategy.most_work(self.most_cost) }
    }
}
