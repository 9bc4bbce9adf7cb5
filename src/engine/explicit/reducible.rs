//! The search of a whole graph: a portfolio, paused now and then to try to make the graph smaller.

use std::sync::Arc;

use super::ahead::ReductionAhead;
use super::analysed::AnalysedGraph;
use super::bisimulation::{self, Bisimulation};
use super::portfolio::{Decision, Entrant, Portfolio, Stop};
use super::search::Order;
use super::start::{least_work, start};
use super::strategy::{HEAD_START, Strategy};
use super::task::Task;
use crate::base::budget::Budget;

/// Each reduction is tried once, when the search has cost so many times the graph's size. So it
/// adds only a share to what the search has cost anyway.
const REDUCTIONS: [(Bisimulation, u64); 3] =
    [(Bisimulation::Backward, 4), (Bisimulation::Forward, 100), (Bisimulation::Backward, 400)];

/// Breadth-first work costs sixteenfold, and only two searches do it where otherwise six run. At this
/// factor they have together taken about as long as the reduction will.
const LATER_IF_BREADTH_FIRST: u64 = 32;

/// From this size on, the first slice of work seldom settles a check.
const SMALL_GRAPH: u64 = 5_000;

pub struct ReducibleGraph {
    pub analysed: Arc<AnalysedGraph>,
    /// Before any reduction.
    pub first_size: u64,
    reductions_tried: usize,
    /// Only the first, which is due soon.
    ahead: Option<ReductionAhead>,
}

impl ReducibleGraph {
    pub fn new(analysed: Arc<AnalysedGraph>) -> Self {
        Self { first_size: analysed.graph.size(), analysed, reductions_tried: 0, ahead: None }
    }

    pub fn run(&mut self, task: Task, threads: usize, budget: &Budget) -> Result<Option<Decision>, Stop> {
        let mut last_reduction = None;
        loop {
            let is_small = self.analysed.graph.size() < SMALL_GRAPH;
            if !is_small && threads > 1 && !budget.is_paced() {
                self.reduce_ahead(&task, budget);
            }
            let analysed = &*self.analysed;
            let entrant = |strategy| Entrant {
                strategy,
                least_work: least_work(strategy, &analysed.graph),
                // The head start is for small graphs, which it settles.
                extra_work: if !is_small && strategy == Strategy::Forward(Order::BreadthFirst) {
                    HEAD_START
                } else {
                    0
                },
                handicap: last_reduction.filter(|&(kind, _)| !helps(kind, strategy)).map_or(0, |(_, cost)| 2 * cost),
            };
            let portfolio =
                Portfolio::new(&task, entrant, |strategy| start(strategy, analysed, task, budget), is_small);
            let mut reached = 0;
            let smaller = loop {
                let threads = threads - usize::from(self.ahead.as_ref().is_some_and(ReductionAhead::is_running));
                let Some((kind, due)) = self.next_reduction(&task) else {
                    return portfolio.run_paced(&task, reached..task.most_cost, threads, budget);
                };
                if let Some(decision) = portfolio.run_paced(&task, reached..due, threads, budget)? {
                    return Ok(Some(decision));
                }
                reached = due;
                self.reductions_tried += 1;
                let reduced = match self.ahead.take() {
                    Some(ahead) => ahead.wait(),
                    None => bisimulation::reduce(analysed, kind, budget),
                };
                if let Some(smaller) = reduced {
                    last_reduction = Some((kind, due));
                    break smaller;
                }
            };
            drop(portfolio);
            self.analysed = Arc::new(AnalysedGraph::with_reversed(smaller.graph, smaller.reversed, budget)?);
        }
    }

    fn reduce_ahead(&mut self, task: &Task, budget: &Budget) {
        if self.reductions_tried == 0
            && self.ahead.is_none()
            && let Some((kind, _)) = self.next_reduction(task)
        {
            self.ahead = ReductionAhead::start(self.analysed.clone(), kind, budget);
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

/// Whether the strategy can now end much sooner. States with the same past were already in the same sets of a
/// forward search, so that has to redo all its work, and likewise a backward search with states of the same future.
fn helps(reduction: Bisimulation, strategy: Strategy) -> bool {
    match reduction {
        Bisimulation::Backward => matches!(strategy, Strategy::Backward(_)),
        Bisimulation::Forward => !matches!(strategy, Strategy::Backward(_)),
    }
}
