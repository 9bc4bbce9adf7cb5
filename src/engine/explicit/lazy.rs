//! The search of a product that has not been built.
//!
//! Only forward searches can run on it. From time to time, with a share of the work spent so far,
//! the product is explored for its own sake; if that completes it, the other strategies take over.

use super::forward::Forward;
use super::portfolio::{Decision, SLICE, Stop};
use super::search::{Order, Search};
use super::strategy::Strategy;
use super::task::Task;
use super::unfolding::Unfolding;
use crate::model::System;

pub enum Lazy {
    Finished(Option<Decision>),
    /// The whole product has been explored.
    Built,
}

/// About the work of making one state of a product, with its moves.
const WORK_PER_STATE: u64 = 200;
const MOST_STATES_BUILT: usize = 1 << 24;

pub fn search(system: &mut System, task: Task) -> Result<Lazy, Stop> {
    let Task { goal, strategies, length, most_cost } = task;
    let budget = system.budget.clone();
    let mut space = Unfolding::new(system);
    let start = |order: Order| {
        let search = Search::new(Forward::new(goal.window, None), &space, goal.bound, order, &budget);
        (Strategy::Forward(order), search.shorter_than(length))
    };
    let orders = [Order::BreadthFirst, Order::SmallestFirst].into_iter();
    let mut searches: Vec<_> =
        orders.filter(|&order| strategies.contains(&Strategy::Forward(order))).map(start).collect();
    let mut states_to_build = 4096;
    loop {
        let safe_length = searches.iter().filter_map(|(_, search)| search.safe_length()).max();
        let work: u64 = searches.iter().map(|(_, search)| search.work()).sum();
        let cheapest = searches.iter_mut().min_by_key(|(strategy, search)| strategy.cost(search.work()));
        let Some((strategy, search)) = cheapest.filter(|(strategy, search)| strategy.cost(search.work()) <= most_cost)
        else {
            return Ok(Lazy::Finished(None));
        };
        let stop = |limit| Stop { limit, safe_length };
        if let Some(conclusion) = search.run(&mut space, search.work() + SLICE).map_err(stop)? {
            return Ok(Lazy::Finished(Some(Decision { conclusion, strategy: *strategy, work: search.work() })));
        }
        if work >= WORK_PER_STATE * states_to_build as u64 && states_to_build <= MOST_STATES_BUILT {
            if space.system.explore_all(states_to_build).map_err(stop)? {
                return Ok(Lazy::Built);
            }
            states_to_build *= 2;
        }
    }
}
