//! Sets a strategy to work on a graph.

use super::analysed::AnalysedGraph;
use super::backward::Backward;
use super::counting;
use super::forward::Forward;
use super::goal::Conclusion;
use super::graph::Graph;
use super::procedure::Procedure;
use super::search::{Direction, Order, Search};
use super::simulation::Simulation;
use super::strategy::Strategy;
use super::task::Task;
use crate::budget::{Budget, Limit};

pub fn start<'a>(
    strategy: Strategy,
    analysed: &'a AnalysedGraph,
    task: Task,
    budget: &Budget,
) -> Box<dyn Procedure + 'a> {
    let window = task.goal.window;
    match strategy {
        Strategy::Forward(order) => GraphSearch::boxed(
            Forward::new(window, Some(analysed.before_secret())),
            &analysed.graph,
            order,
            task,
            budget,
        ),
        Strategy::Backward(order) => GraphSearch::boxed(
            Backward::new(window, analysed.reversed(), analysed.after_secret()),
            analysed.reversed(),
            order,
            task,
            budget,
        ),
        Strategy::Simulation => Box::new(Simulation::new(analysed, task.goal, budget)),
        Strategy::Counting => Box::new(Proof(counting::proves(&analysed.graph, analysed.reversed(), task.goal))),
    }
}

struct GraphSearch<'a, C> {
    search: Search<C>,
    graph: &'a Graph,
}

impl<'a, C: Direction + Send + 'a> GraphSearch<'a, C> {
    fn boxed(direction: C, graph: &'a Graph, order: Order, task: Task, budget: &Budget) -> Box<dyn Procedure + 'a> {
        Box::new(Self {
            search: Search::new(direction, &graph, task.goal.bound, order, budget).shorter_than(task.length),
            graph,
        })
    }
}

impl<C: Direction + Send> Procedure for GraphSearch<'_, C> {
    fn run(&mut self, until: u64) -> Result<Option<Conclusion>, Limit> {
        self.search.run(&mut self.graph, until)
    }

    fn work(&self) -> u64 {
        self.search.work()
    }

    fn bytes(&self) -> usize {
        self.search.bytes()
    }

    fn safe_length(&self) -> Option<usize> {
        self.search.safe_length()
    }
}

/// Whether a quick attempt at a proof succeeded.
struct Proof(bool);

impl Procedure for Proof {
    fn run(&mut self, _: u64) -> Result<Option<Conclusion>, Limit> {
        Ok(Some(if self.0 { Conclusion::Opaque } else { Conclusion::GaveUp }))
    }

    fn work(&self) -> u64 {
        0
    }

    fn bytes(&self) -> usize {
        0
    }
}
