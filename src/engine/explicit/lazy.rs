//! The search of a system whose states are made as they are needed.
//!
//! Only forward searches can run on it. Each time that their work has doubled, as much again is
//! spent on exploring the product for its own sake. If that completes it, the other strategies can
//! take over, unless the secret is a value, which they cannot handle.

use super::forward::Forward;
use super::graph::Space;
use super::labelled::Labelled;
use super::portfolio::{Decision, SLICE, Stop, race_work};
use super::search::{Direction, Order, Search};
use super::strategy::Strategy;
use super::task::Task;
use super::unfolding::Unfolding;
use super::values::ByValue;
use crate::base::budget::{Budget, Limit};
use crate::model::System;

pub enum Lazy {
    Decided(Decision),
    OutOfWork,
    /// The whole product has been explored.
    Built,
}

/// About three milliseconds, within which most small products are decided.
const FIRST_BUILDING: u64 = 800_000;
const MOST_STATES_BUILT: usize = 1 << 24;

/// So much of a search's work in the units of [`System::work`], each of which is a look-up in a
/// hash table or the test of a guard.
pub fn system_work(search_work: u64) -> u64 {
    search_work / 6
}

pub fn search(system: &mut System, task: Task) -> Result<Lazy, Stop> {
    let most_work = task.strategies.iter().map(|strategy| strategy.most_work(task.most_cost)).max();
    let allowance = system.work() + system_work(most_work.unwrap_or(0));
    system.allow(allowance);
    let result = match &system.secret.value {
        Some(value) => search_values(system, value.among, task),
        None => search_and_build(system, allowance, task),
    };
    match result {
        Err(Stop { limit: Limit::Method, .. }) => Ok(Lazy::OutOfWork),
        result => result,
    }
}

fn search_values(system: &mut System, among: u64, task: Task) -> Result<Lazy, Stop> {
    let budget = system.budget.clone();
    let mut space = Labelled::new(system);
    let signals = space.signal_count();
    let mut searches = Searches::new(&space, || ByValue::new(task.goal, among, signals), task, &budget);
    loop {
        if let Some(end) = searches.run_slice(&mut space)? {
            return Ok(end);
        }
    }
}

fn search_and_build(system: &mut System, allowance: u64, task: Task) -> Result<Lazy, Stop> {
    let budget = system.budget.clone();
    let mut space = Unfolding::new(system);
    let mut searches = Searches::new(&space, || Forward::new(task.goal.window, None), task, &budget);
    let mut next_building = FIRST_BUILDING;
    loop {
        if let Some(end) = searches.run_slice(&mut space)? {
            return Ok(end);
        }
        if searches.work() >= next_building {
            next_building = 2 * searches.work();
            let system = &mut *space.system;
            system.allow(allowance.min(system.work() + system_work(searches.work())));
            match system.explore_all(MOST_STATES_BUILT) {
                Ok(true) => return Ok(Lazy::Built),
                Ok(false) | Err(Limit::Method) => system.allow(allowance),
                Err(limit) => return Err(searches.stop(limit)),
            }
        }
    }
}

/// The task's forward searches, which take turns on one thread since they share the space.
struct Searches<D> {
    searches: Vec<(Strategy, Search<D>)>,
    most_cost: u64,
    budget: Budget,
}

impl<D> Searches<D> {
    fn new(space: &impl Space, direction: impl Fn() -> D, task: Task, budget: &Budget) -> Self {
        let mut searches = Vec::new();
        for order in [Order::BreadthFirst, Order::SmallestFirst] {
            let strategy = Strategy::Forward(order);
            if task.strategies.contains(&strategy) {
                searches.push((strategy, Search::new(direction(), space, order, task.scope(strategy), budget)));
            }
        }
        Self { searches, most_cost: task.most_cost, budget: budget.clone() }
    }

    fn work(&self) -> u64 {
        self.searches.iter().map(|(_, search)| search.work()).sum()
    }

    /// Gives the cheapest search a slice of work, and says how all have ended, if they have.
    fn run_slice<S: Space>(&mut self, space: &mut S) -> Result<Option<Lazy>, Stop>
    where
        D: Direction<S>,
    {
        let cheapest = self.searches.iter_mut().min_by_key(|(strategy, search)| strategy.cost(search.work()));
        let (strategy, search) = cheapest.expect("every task has a forward strategy");
        if strategy.cost(search.work()) > self.most_cost {
            return Ok(Some(Lazy::OutOfWork));
        }
        let before = search.work();
        let result = search.run(space, before + SLICE);
        match result.and_then(|conclusion| self.budget.spend(race_work(search.work() - before)).map(|()| conclusion)) {
            Ok(Some(conclusion)) => {
                Ok(Some(Lazy::Decided(Decision { conclusion, strategy: *strategy, work: search.work() })))
            }
            Ok(None) => Ok(None),
            Err(limit) => Err(self.stop(limit)),
        }
    }

    fn stop(&self, limit: Limit) -> Stop {
        Stop { limit, safe_length: self.searches.iter().filter_map(|(_, search)| search.safe_length()).max() }
    }
}
