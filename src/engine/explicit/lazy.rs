//! The search of a product whose states are made as they are needed.
//!
//! Only forward searches can run on it, and they share its states, so they take turns on one thread. Beside them
//! the product is explored for its own sake. If that completes it, the other strategies can take over, unless the
//! secret is a value, which they cannot handle.

use std::cell::RefCell;
use std::fmt;

use super::forward::Forward;
use super::goal::{Goal, Progress};
use super::labelled::Labelled;
use super::search::{AntichainSearch, Direction};
use super::strategy::{Strategy, TURN};
use super::values::ByValue;
use crate::automata::{Nfa, Unfolding};
use crate::base::budget::{Budget, Limit};
use crate::engine::answer::Stop;
use crate::engine::schedule::{Method, Schedule};
use crate::model::System;

/// About three milliseconds, within which most small products are decided.
const FIRST_BUILDING: u64 = 800_000;
const MOST_STATES_BUILT: usize = 1 << 24;

pub fn search(system: &mut System, goal: Goal, strategies: &[Strategy]) -> Result<Progress, Stop> {
    let budget = system.budget.clone();
    if let Some(among) = system.secret.value.as_ref().map(|value| value.among) {
        let signals = system.signal_count();
        let space = RefCell::new(Labelled::new(system));
        return searches(&space, || ByValue::new(goal, among, signals), goal, strategies, &budget).run();
    }
    let space = RefCell::new(Unfolding::new(system));
    let mut schedule = searches(&space, || Forward::new(goal.window, None), goal, strategies, &budget);
    schedule.add(Box::new(Building { space: &space, work: 0, budget: &budget }));
    schedule.run()
}

fn searches<'a, S: Nfa, D: Direction<S> + 'a>(
    space: &'a RefCell<S>,
    direction: impl Fn() -> D,
    goal: Goal,
    strategies: &[Strategy],
    budget: &Budget,
) -> Schedule<dyn Method<Answer = Progress> + 'a> {
    let mut schedule = Schedule::<dyn Method<Answer = Progress>>::new(budget);
    for &strategy in strategies {
        if let Strategy::Forward(order) = strategy {
            let search = AntichainSearch::new(direction(), &*space.borrow(), order, goal, budget);
            schedule.add(Box::new(LazySearch { strategy, search, space }));
        }
    }
    schedule
}

struct LazySearch<'a, S, D> {
    strategy: Strategy,
    search: AntichainSearch<D>,
    space: &'a RefCell<S>,
}

impl<S: Nfa, D: Direction<S>> Method for LazySearch<'_, S, D> {
    type Answer = Progress;

    fn take_turn(&mut self) -> Result<Option<Progress>, Limit> {
        let ending = self.search.run(&mut *self.space.borrow_mut(), self.search.work() + TURN)?;
        Ok(ending.map(|ending| Progress::Ended { ending, strategy: self.strategy, work: self.search.work() }))
    }

    fn cost(&self) -> u64 {
        self.strategy.cost(self.search.work())
    }

    fn stop(&mut self, limit: Limit) -> Stop {
        Stop { safe_length: self.search.safe_length(), ..limit.into() }
    }
}

impl<S, D> fmt::Display for LazySearch<'_, S, D> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.strategy.fmt(f)
    }
}

struct Building<'a, 's, 'm> {
    space: &'a RefCell<Unfolding<'s, 'm>>,
    work: u64,
    budget: &'a Budget,
}

impl Method for Building<'_, '_, '_> {
    type Answer = Progress;

    /// Each turn is as long as all before, since a state that is cut short is explored again.
    fn take_turn(&mut self) -> Result<Option<Progress>, Limit> {
        let turn = FIRST_BUILDING / 2 + self.work;
        self.work += turn;
        match self.budget.within(turn, || self.space.borrow_mut().system.explore_all(MOST_STATES_BUILT))? {
            Some(true) => Ok(Some(Progress::Built)),
            Some(false) => Err(Limit::Method),
            None => Ok(None),
        }
    }

    fn cost(&self) -> u64 {
        FIRST_BUILDING + 2 * self.work
    }
}

impl fmt::Display for Building<'_, '_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "building the product, at {} states", self.space.borrow().system.len())
    }
}
