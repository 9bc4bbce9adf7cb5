//! What a portfolio is asked to do.

use super::goal::Goal;
use super::strategy::Strategy;
use crate::property::Property;

/// A goal, and the means allowed to reach it.
#[derive(Clone, Copy)]
pub struct Task {
    pub goal: Goal,
    pub strategies: &'static [Strategy],
    /// Only observations shorter than this count.
    pub length: usize,
    /// The cost at which the search is given up.
    pub most_cost: u64,
}

impl Task {
    /// With every strategy and no limit.
    pub fn of(property: Property) -> Self {
        Self { goal: Goal::of(property), strategies: Strategy::ALL, length: usize::MAX, most_cost: u64::MAX }
    }
}
