//! The searches of one check: on the unbuilt product or on the whole graph, and then for a shorter leak.

use std::sync::Arc;

use super::analysed::AnalysedGraph;
use super::goal::{Conclusion, Goal};
use super::graph::Graph;
use super::lazy::{self, Lazy};
use super::observer;
use super::portfolio::{Decision, Stop};
use super::reducible::ReducibleGraph;
use super::strategy::Strategy;
use super::task::Task;
use super::unfolding::Unfolding;
use crate::base::budget::Budget;
use crate::base::property::Property;
use crate::model::{Signal, System};

pub struct Solver<'m> {
    property: Property,
    form: Form<'m>,
    threads: usize,
    budget: Budget,
}

enum Form<'m> {
    /// A product that has not been built, or any model with a secret value.
    System(Box<System<'m>>),
    Graph(ReducibleGraph),
}

/// The cost allowed for shortening any leak, and more for each move of the graph. Breadth-first
/// work costs sixteenfold, so these are two milliseconds and a microsecond.
const LEAST_SHORTENING: u64 = 8_000_000;
const SHORTENING_PER_MOVE: u64 = 4_000;

/// A model with up to this many estimates is small, and its witness is worth a fifth of a second.
/// That is still a bound, since one estimate can hold exponentially many sets of alibis.
const SMALL_OBSERVER: usize = 10_000;
const SHORTENING_IF_SMALL: u64 = 800_000_000;

impl<'m> Solver<'m> {
    pub fn on_graph(graph: Arc<AnalysedGraph>, property: Property, threads: usize, budget: &Budget) -> Self {
        Self { property, form: Form::Graph(ReducibleGraph::new(graph)), threads, budget: budget.clone() }
    }

    pub fn on_system(system: System<'m>, property: Property, threads: usize) -> Self {
        Self { property, budget: system.budget.clone(), form: Form::System(Box::new(system)), threads }
    }

    /// Searches first as if K were out of reach, and then, if it is not, with it. `None` if that
    /// costs more than the task allows.
    pub fn solve(&mut self, task: Task) -> Result<Option<Decision>, Stop> {
        match self.search(task)? {
            Some(Decision { conclusion: Conclusion::BoundReached, .. }) => {
                self.search(Task { goal: Goal::exact(self.property), ..task })
            }
            decision => Ok(decision),
        }
    }

    /// Looks for a shorter leak, with about as much work again as finding this one took, and says
    /// whether the leak is now a shortest one. A limit reached here costs only the shortening.
    pub fn shorten(&mut self, observation: &mut Vec<Signal>, cost_of_finding: u64) -> bool {
        if observation.is_empty() {
            return true;
        }
        let task = Task {
            goal: Goal::of(self.property),
            strategies: Strategy::SHORTEST,
            length: observation.len(),
            most_cost: LEAST_SHORTENING + SHORTENING_PER_MOVE * self.move_count() + 16 * cost_of_finding,
            may_reduce: true,
        };
        let mut result = self.solve(task);
        if matches!(result, Ok(None)) && task.most_cost < SHORTENING_IF_SMALL && self.has_small_observer() {
            result = self.solve(Task { most_cost: SHORTENING_IF_SMALL, ..task });
        }
        let Ok(Some(decision)) = result else { return false };
        if let Conclusion::Leak(shorter) = decision.conclusion {
            *observation = shorter;
        }
        true
    }

    fn search(&mut self, task: Task) -> Result<Option<Decision>, Stop> {
        loop {
            let system = match &mut self.form {
                Form::Graph(graph) => return graph.run(task, self.threads, &self.budget),
                Form::System(system) => system,
            };
            match lazy::search(system, task)? {
                Lazy::Decided(decision) => return Ok(Some(decision)),
                Lazy::OutOfWork => return Ok(None),
                Lazy::Built => {
                    let graph = AnalysedGraph::new(Graph::of(system), &self.budget)?;
                    self.form = Form::Graph(ReducibleGraph::new(Arc::new(graph)));
                }
            }
        }
    }

    fn move_count(&self) -> u64 {
        match &self.form {
            Form::System(system) => system.move_count() as u64,
            Form::Graph(graph) => graph.first_size,
        }
    }

    /// A reduced graph's observer is no larger than the model's.
    fn has_small_observer(&mut self) -> bool {
        const MOST_WORK: u64 = SHORTENING_IF_SMALL / 16;
        match &mut self.form {
            Form::Graph(graph) => {
                observer::has_at_most(&mut &graph.analysed.graph, SMALL_OBSERVER, MOST_WORK, &self.budget)
            }
            Form::System(system) => {
                system.allow(system.work() + lazy::system_work(MOST_WORK));
                observer::has_at_most(&mut Unfolding::new(system), SMALL_OBSERVER, MOST_WORK, &self.budget)
            }
        }
    }
}
