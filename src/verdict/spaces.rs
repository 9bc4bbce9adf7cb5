//! Chooses how sets of states are held.

use crate::base::budget::{Budget, Limit};
use crate::model::{Model, View};
use crate::space::{Factored, Numbered, StateSpace, Symbolic};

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

/// About 100 ms. With a fifth of it, a deadlock of 50 dining cryptographers went unnoticed.
const BRIEF_SYMBOLIC_WORK: u64 = 25_000_000;

/// About 2 s. Diagrams get the first long turn, since a set that is too large to number briefly is mostly far too large.
const FIRST_LONG_TURN: u64 = 500_000_000;

/// With fewer automata and variables, diagrams are small enough.
const LEAST_COMPONENTS_FACTORED: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Numbered,
    Factored,
    Symbolic,
}

impl Spaces<'_> {
    /// Runs the task in a space of its own, so that its result depends on nothing that came before.
    /// Numbered states and diagrams take ever longer turns, until one finishes it. Products get one
    /// turn before the diagrams, since they are quick wherever they apply.
    pub fn solve<T: Task>(&self, view: View, effort: Effort, task: &mut T) -> Result<T::Output, Limit> {
        let mut turns = match effort {
            Effort::Full if self.model.is_flat() => vec![(Kind::Numbered, u64::MAX)],
            Effort::Brief if self.model.is_flat() => vec![(Kind::Numbered, BRIEF_WORK)],
            Effort::Full if self.model.component_count() >= LEAST_COMPONENTS_FACTORED => {
                vec![
                    (Kind::Numbered, BRIEF_WORK),
                    (Kind::Factored, 8 * FIRST_LONG_TURN),
                    (Kind::Symbolic, FIRST_LONG_TURN),
                ]
            }
            Effort::Full => vec![(Kind::Numbered, BRIEF_WORK), (Kind::Symbolic, FIRST_LONG_TURN)],
            Effort::Brief => vec![(Kind::Numbered, BRIEF_WORK), (Kind::Symbolic, BRIEF_SYMBOLIC_WORK)],
        };
        loop {
            let (kind, allowance) = turns.remove(0);
            let result = match kind {
                Kind::Numbered => {
                    Numbered::new(self.model, view, &self.budget, allowance).and_then(|mut it| task.run(&mut it))
                }
                Kind::Factored => {
                    Factored::new(self.model, view, &self.budget, allowance).and_then(|mut it| task.run(&mut it))
                }
                Kind::Symbolic => {
                    Symbolic::new(self.model, view, &self.budget, allowance).and_then(|mut it| task.run(&mut it))
                }
            };
            // A space that has only spent its allowance queues for a longer turn, or for an endless one if
            // no other is left. One that is out of memory drops out, as does any after a brief turn, and
            // so do the products, whose `Limit::Method` mostly means that they do not apply.
            match (result, effort) {
                (Err(Limit::Method), Effort::Full) if allowance < u64::MAX && kind != Kind::Factored => {
                    let longer =
                        if turns.is_empty() { u64::MAX } else { FIRST_LONG_TURN.max(allowance.saturating_mul(8)) };
                    turns.push((kind, longer));
                }
                (Err(Limit::Method | Limit::Memory), _) if !turns.is_empty() => {}
                (result, _) => return result,
            }
        }
    }
}
