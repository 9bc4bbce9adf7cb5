//! The search of a whole graph: a race, paused now and then to try to make the graph smaller.

use super::analysed::AnalysedGraph;
use super::bisimulation::{self, Bisimulation};
use super::graph::Graph;
use super::portfolio::{Decision, Portfolio, Stop};
use super::start::start;
use super::strategy::HEAD_START;
use super::task::Task;
use crate::budget::{Budget, Limit};

/// Each reduction is tried once, when the race has done so many times the graph's size in work.
/// So it adds only a share to what the search has cost anyway.
const REDUCTIONS: [(Bisimulation, u64); 3] =
    [(Bisimulation::Backward, 4), (Bisimulation::Forward, 100), (Bisimulation::Backward, 400)];

/// A graph, which later checks find as small as earlier ones have made it.
pub struct ReducibleGraph {
    pub analysed: AnalysedGraph,
    reductions: std::slice::Iter<'static, (Bisimulation, u64)>,
}

impl ReducibleGraph {
    pub fn new(graph: Graph, budget: &Budget) -> Result<Self, Limit> {
        Ok(Self { analysed: AnalysedGraph::new(graph, budget)?, reductions: REDUCTIONS.iter() })
    }

    pub fn run(&mut self, task: Task, threads: usize, budget: &Budget) -> Result<Option<Decision>, Stop> {
        loop {
            let analysed = &self.analysed;
            let portfolio =
                Portfolio::new(task.strategies, |strategy| start(strategy, analysed, task, budget), threads);
            let smaller = loop {
                // A race with an end is too brief to pay for a reduction.
                let Some(&(kind, due)) = self.reductions.as_slice().first().filter(|_| task.most_cost == u64::MAX)
                else {
                    return portfolio.run(task.most_cost);
                };
                if let Some(decision) = portfolio.run(HEAD_START + due * analysed.graph.size())? {
                    return Ok(Some(decision));
                }
                self.reductions.next();
                if let Some(smaller) = bisimulation::reduce(&analysed.graph, analysed.reversed(), kind, budget) {
                    break smaller;
                }
            };
            drop(portfolio);
            self.analysed = AnalysedGraph::new(smaller, budget)?;
        }
    }
}
