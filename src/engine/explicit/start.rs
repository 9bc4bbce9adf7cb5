//! Sets a strategy to work on a graph.

use super::analysed::AnalysedGraph;
use super::backward::Backward;
use super::counting;
use super::forward::Forward;
use super::goal::Conclusion;
use super::graph::Graph;
use super::procedure::Procedure;
use super::search::{Direction, Search};
use super::simulation::Simulation;
use super::strategy::Strategy;
use super::task::Task;
use crate::base::budget::{Budget, Limit};

pub fn start<'a>(
    strategy: Strategy,
    analysed: &'a AnalysedGraph,
    task: Task,
    budget: &Budget,
) -> Box<dyn Procedure + 'a> {
    let (window, scope) = (task.goal.window, task.scope(strategy));
    match strategy {
        Strategy::Forward(order) => {
            let (graph, direction) = (&analysed.graph, Forward::new(window, Some(analysed.before_secret())));
            let search = Search::new(direction, &graph, order, scope, budget);
            Box::new(GraphSearch { search, graph, has_discount: strategy.finds_shortest() })
        }
        Strategy::Backward(order) => {
            let graph = analysed.reversed();
            let direction = Backward::new(window, graph, analysed.after_secret());
            Box::new(GraphSearch {
                search: Search::new(direction, &graph, order, scope, budget),
                graph,
                has_discount: false,
            })
        }
        Strategy::Simulation => Box::new(Simulation::new(analysed, task.goal, budget)),
        Strategy::Counting => Box::new(Proof(counting::proves(&analysed.graph, analysed.reversed(), task.goal))),
    }
}

/// About the work that a strategy does before it can first be stopped.
pub fn least_work(strategy: Strategy, graph: &Graph) -> u64 {
    const FOR_EACH_MOVE: u64 = 8;
    match strategy {
        Strategy::Forward(_) => {
            let moves = graph.initial.iter().map(|state| graph.observed.row(state.index()).len() as u64);
            FOR_EACH_MOVE * moves.sum::<u64>()
        }
        Strategy::Backward(_) | Strategy::Simulation | Strategy::Counting => graph.size(),
    }
}

struct GraphSearch<'a, D> {
    search: Search<D>,
    graph: &'a Graph,
    has_discount: bool,
}

impl<'a, D: Direction<&'a Graph> + Send> Procedure for GraphSearch<'a, D> {
    fn run(&mut self, until: u64) -> Result<Option<Conclusion>, Limit> {
        self.search.run(&mut self.graph, until)
    }

    fn work(&self) -> u64 {
        self.search.work()
    }

    /// Where the intruder is sure of the state, one breadth-first search does all in linear time.
    fn charged_work(&self) -> u64 {
        const DISCOUNT: u64 = 256;
        let discounted = if self.has_discount { self.search.certain_work() } else { 0 };
        self.search.work() - discounted + discounted / DISCOUNT
    }

    fn bytes(&self) -> usize {
        self.search.bytes()
    }

    fn is_resumable(&self) -> bool {
        self.search.is_resumable()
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
