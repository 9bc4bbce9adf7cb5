//! Chooses how sets of states are held.

use std::cell::RefCell;
use std::fmt;

use super::checker::EngineKind;
use crate::base::budget::{Budget, Limit};
use crate::engine::Choice;
use crate::engine::schedule::{Method, Schedule};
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
    /// Some milliseconds' work, after which the task is given up with [`Limit::Method`].
    Brief,
}

#[derive(Clone)]
pub struct Spaces<'m> {
    pub model: &'m Model,
    pub budget: Budget,
}

/// Some tens of milliseconds. The states of a flat model need not be made, so its work goes faster.
const BRIEF_WORK: u64 = 2_000_000;
const BRIEF_FLAT_WORK: u64 = 5_000_000;

/// About 100 ms. With a fifth of it, a deadlock of 50 dining cryptographers went unnoticed.
const BRIEF_SYMBOLIC_WORK: u64 = 12_000_000;

/// About 2 s. Diagrams get the first long turn, since a set that is too large to number briefly is mostly far too large.
const LONG_TURN: u64 = 300_000_000;

const WORK_PER_CANDIDATE: u64 = 1_000;

/// With fewer automata and variables, diagrams are small enough.
const LEAST_COMPONENTS_FACTORED: usize = 64;

#[derive(Clone, Copy)]
enum SpaceKind {
    Numbered,
    Factored,
    Symbolic,
}

impl Spaces<'_> {
    /// Runs the task in a space of its own, so that its result depends on nothing that came before. The kinds of
    /// space take ever longer turns, each from the start, until one finishes it. Products of clusters go before the
    /// diagrams, since they are quick wherever they apply.
    pub fn solve<T: Task>(&self, view: View, effort: Effort, task: &mut T) -> Result<T::Output, Limit> {
        // Diagrams give up a secret's candidates one at a time, and numbered states all in one pass.
        let candidates = self.model.secret(view.secret).value.as_ref().map_or(0, |value| value.among);
        let numbered =
            (SpaceKind::Numbered, LONG_TURN.min(candidates.saturating_mul(WORK_PER_CANDIDATE)).max(BRIEF_WORK));
        let first_turns: &[(SpaceKind, u64)] = match effort {
            Effort::Full if self.model.is_flat() => return self.run(SpaceKind::Numbered, view, task),
            Effort::Brief if self.model.is_flat() => &[(SpaceKind::Numbered, BRIEF_FLAT_WORK)],
            Effort::Full if self.model.component_count() >= LEAST_COMPONENTS_FACTORED => {
                &[numbered, (SpaceKind::Factored, 8 * LONG_TURN), (SpaceKind::Symbolic, LONG_TURN)]
            }
            Effort::Full => &[numbered, (SpaceKind::Symbolic, LONG_TURN)],
            Effort::Brief => &[(SpaceKind::Numbered, BRIEF_WORK), (SpaceKind::Symbolic, BRIEF_SYMBOLIC_WORK)],
        };
        let task = RefCell::new(task);
        let mut schedule = Schedule::new(&self.budget);
        for &(kind, turn) in first_turns {
            schedule.add(Box::new(Attempt { spaces: self, kind, view, effort, task: &task, turn, work: 0 }));
        }
        schedule.run().map_err(|stop| stop.limit)
    }

    /// In full, and in the one kind of space that goes with a method, if it has one.
    pub fn solve_by<T: Task>(&self, engine: EngineKind, view: View, task: &mut T) -> Result<T::Output, Limit> {
        match engine {
            EngineKind::Fast(Choice::Explicit) => self.run(SpaceKind::Numbered, view, task),
            EngineKind::Fast(Choice::Symbolic) => self.run(SpaceKind::Symbolic, view, task),
            _ => self.solve(view, Effort::Full, task),
        }
    }

    fn run<T: Task>(&self, kind: SpaceKind, view: View, task: &mut T) -> Result<T::Output, Limit> {
        match kind {
            SpaceKind::Numbered => task.run(&mut Numbered::new(self.model, view, &self.budget)?),
            SpaceKind::Factored => task.run(&mut Factored::new(self.model, view, &self.budget)?),
            SpaceKind::Symbolic => Symbolic::new(self.model, view, &self.budget)?.with_stack(|space| task.run(space)),
        }
    }
}

/// The task in one kind of space.
struct Attempt<'a, 't, T> {
    spaces: &'a Spaces<'a>,
    kind: SpaceKind,
    view: View,
    effort: Effort,
    task: &'a RefCell<&'t mut T>,
    turn: u64,
    work: u64,
}

impl<T: Task> Method for Attempt<'_, '_, T> {
    type Answer = T::Output;

    fn take_turn(&mut self) -> Result<Option<T::Output>, Limit> {
        let spaces = self.spaces;
        let output = spaces.budget.within(self.turn, || spaces.run(self.kind, self.view, *self.task.borrow_mut()))?;
        self.work = self.work.saturating_add(self.turn);
        self.turn = LONG_TURN.max(self.turn.saturating_mul(8));
        match (output, self.effort) {
            (None, Effort::Brief) => Err(Limit::Method),
            (output, _) => Ok(output),
        }
    }

    fn cost(&self) -> u64 {
        self.work
    }
}

impl<T> fmt::Display for Attempt<'_, '_, T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self.kind {
            SpaceKind::Numbered => "following runs on numbered states",
            SpaceKind::Factored => "following runs on products of clusters",
            SpaceKind::Symbolic => "following runs on decision diagrams",
        })
    }
}
