//! Finds the states in which a condition holds, without trying them one by one.
//!
//! It halves the interval of something that the condition reads until the condition is true or
//! false throughout. So `x == 4000000000` takes some dozens of steps, whatever the domain of `x`.

use super::expression::Expr;
use super::id::{Component, StateId};
use super::interval::{Bounds, Interval};
use super::state::State;
use super::whole::Model;

pub struct Solver<'m> {
    bounds: Bounds<'m>,
    condition: Expr,
    /// The intervals that were halved on the way here, outermost first.
    splits: Vec<Split>,
    /// Whether the present bounds have been dealt with.
    must_move_on: bool,
}

struct Split {
    position: usize,
    whole: Interval,
    is_in_upper_half: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Solution {
    /// The condition holds throughout [`Solver::intervals`].
    Found,
    NoMore,
    /// The allowance ran out.
    Undecided,
}

impl<'m> Solver<'m> {
    /// Over all states, reachable or not.
    pub fn new(model: &'m Model, condition: Expr) -> Self {
        Self { bounds: Bounds::whole(model), condition, splits: Vec::new(), must_move_on: false }
    }

    /// Over the initial states. An automaton's interval has an initial state at its start, but may have others too.
    pub fn initial(model: &'m Model) -> Self {
        Self::initial_where(model, Expr::TRUE)
    }

    /// Over the initial states in which a further condition holds.
    pub fn initial_where(model: &'m Model, condition: Expr) -> Self {
        let initially = model.initially.iter().map(|clause| clause.condition.clone());
        let mut solver = Self::new(model, Expr::all([condition].into_iter().chain(initially)));
        let mut starts = Vec::new();
        for component in solver.condition.reads() {
            if let Component::Automaton(id) = component {
                starts.push(Expr::In(id, model.automaton(id).initial.iter().map(|&(state, _)| state).collect()));
            }
        }
        solver.condition = Expr::all(starts.into_iter().chain([solver.condition]));
        let (locations, values) = solver.bounds.intervals.split_at_mut(model.automata.len());
        for (interval, automaton) in locations.iter_mut().zip(&model.automata) {
            interval.0 = automaton.initial[0].0.index() as i64;
        }
        for (interval, variable) in values.iter_mut().zip(&model.variables) {
            *interval = variable.initial.map_or(*interval, |first| (first, first));
        }
        solver
    }

    /// Starts again with another condition, which saves setting up the bounds.
    pub fn restart(&mut self, condition: Expr) {
        while let Some(split) = self.splits.pop() {
            self.bounds.intervals[split.position] = split.whole;
        }
        (self.condition, self.must_move_on) = (condition, false);
    }

    /// Looks for the next solutions, reading about `allowance` parts of expressions. It can be called again.
    pub fn advance(&mut self, allowance: u64) -> Solution {
        let last = self.bounds.work.saturating_add(allowance);
        while self.bounds.work < last {
            if self.must_move_on && !self.move_on() {
                return Solution::NoMore;
            }
            let estimate = self.bounds.estimate(&self.condition);
            self.must_move_on = true;
            if estimate.is_exactly(1) {
                return Solution::Found;
            }
            if estimate.may_be(1) {
                // If nothing can be narrowed, the condition depends on `deadlock`, and is taken to be possible.
                let Some(component) = estimate.open else { return Solution::Found };
                let position = self.bounds.model.position(component);
                let whole = self.bounds.intervals[position];
                self.bounds.intervals[position].1 = middle(whole);
                self.splits.push(Split { position, whole, is_in_upper_half: false });
                self.must_move_on = false;
            }
        }
        Solution::Undecided
    }

    /// Goes to the next upper half that has not been tried, and says whether there is one.
    fn move_on(&mut self) -> bool {
        while let Some(split) = self.splits.pop() {
            if !split.is_in_upper_half {
                self.bounds.intervals[split.position] = (middle(split.whole) + 1, split.whole.1);
                self.splits.push(Split { is_in_upper_half: true, ..split });
                return true;
            }
            self.bounds.intervals[split.position] = split.whole;
        }
        false
    }

    /// For each of the model's components.
    pub fn intervals(&self) -> &[Interval] {
        &self.bounds.intervals
    }

    /// The first of the states that were just found.
    pub fn example(&self) -> State {
        let (locations, values) = self.intervals().split_at(self.bounds.model.automata.len());
        State {
            locations: locations.iter().map(|&(low, _)| StateId::new(low as usize)).collect(),
            values: values.iter().map(|&(low, _)| low).collect(),
        }
    }

    /// The parts of expressions that have been read so far.
    pub fn work(&self) -> u64 {
        self.bounds.work
    }
}

/// The end of the lower half.
fn middle((low, high): Interval) -> i64 {
    low + (high - low) / 2
}
