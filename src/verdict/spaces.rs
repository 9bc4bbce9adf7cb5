//! Chooses how sets of states are held.

use crate::budget::{Budget, Limit};
use crate::model::{Model, View};
use crate::space::{Numbered, StateSpace};

/// Work on sets of states that can be done in any space, and begun again in another.
pub trait Task {
    type Output;

    fn run<S: StateSpace>(&mut self, space: &mut S) -> Result<Self::Output, Limit>;
}

#[derive(Clone, Copy)]
pub enum Effort {
    /// Whatever the budget allows.
    Full,
    /// Some milliseconds' work, after which the task ends with [`Limit::Method`].
    Brief,
}

#[derive(Clone)]
pub struct Spaces<'m> {
    pub model: &'m Model,
    pub budget: Budget,
}

/// About 20 ms.
const BRIEF_WORK: u64 = 5_000_000;

impl Spaces<'_> {
    /// Runs the task in a space of its own, so that its result depends on nothing that came before.
    pub fn solve<T: Task>(&self, view: View, effort: Effort, task: &mut T) -> Result<T::Output, Limit> {
        let allowance = match effort {
            Effort::Full => u64::MAX,
            Effort::Brief => BRIEF_WORK,
        };
        task.run(&mut Numbered::new(self.model, view, &self.budget, allowance)?)
    }
}
