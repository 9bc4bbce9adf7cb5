//! The search of a whole graph: a portfolio, paused now and then to try to make the graph smaller.

use std::sync::Arc;

use super::analysed::AnalysedGraph;
use super::bisimulation::{self, Bisimulation};
use super::portfolio::{Decision, Portfolio, Stop};
use super::start::start;
use super::strategy::{HEAD_START, Strategy};
use super::task::Task;
use crate::budget::Budget;

/// Each reduction is tried once, when the search has cost so many times the graph's size. So it
/// adds only a share to what the search has cost anyway.
const REDUCTIONS: [(Bisimulation, u64); 3] =
    [(Bisimulation::Backward, 4), (Bisimulation::Forward, 100), (Bisimulation::Backward, 400)];

/// Breadth-first work costs sixteenfold, and only two searches do it where otherwise six run.
const LATER_IF_BREADTH_FIRST: u64 = 48;

pub struct ReducibleGraph {
    pub analysed: Arc<AnalysedGraph>,
    /// Before any reduction.
    pub first_size: u64,
    reductions_tried: usize,
}

impl ReducibleGraph {
    pub fn new(analysed: Arc<AnalysedGraph>) -> Self {
        Self { first_size: analysed.graph.size(), analysed, reductions_tried: 0 }
    }

    pub fn run(&mut self, task: Task, threads: usize, budget: &Budget) -> Result<Option<Decision>, Stop> {
        loop {
            let analysed = &*self.analysed;
            let portfolio = Portfolio::new(&task, |strategy| start(strategy, analysed, task, budget), threads);
            let mut reached = 0;
            let smaller = loop {
                let Some((kind, due)) = self.next_reduction(&task) else {
                    return portfolio.run_paced(&task, reached..task.most_cost, budget);
                };
                if let Some(decision) = portfolio.run_paced(&task, reached..due, budget)? {
                    return Ok(Some(decision));
                }
                reached = due;
                self.reductions_tried += 1;
                if let Some(smaller) = bisimulation::reduce(&analysed.graph, analysed.reversed(), kind, budget) {
                    break smaller;
                }
            };
            drop(portfolio);
            self.analysed = Arc::new(AnalysedGraph::new(smaller, budget)?);
        }
    }

    /// The reduction to try next and the cost at which to try it, if the task goes that far.
    fn next_reduction(&self, task: &Task) -> Option<(Bisimulation, u64)> {
        let &(kind, passes) = REDUCTIONS.get(self.reductions_tried)?;
        let passes = if task.strategies == Strategy::SHORTEST { LATER_IF_BREADTH_FIRST * passes } else { passes };
        let due = HEAD_START + passes * self.analysed.graph.size();
        (task.may_reduce && due < task.most_cost).then_some((kind, due))
    }
}
