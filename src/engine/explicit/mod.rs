//! The explicit method: a portfolio of antichain searches over numbered states.
//!
//! An answer depends only on the model, the view, the property and the work allowed. The order in
//! which a product's states were numbered, and how far a graph was reduced, decide which strategy
//! wins and with which witness. So every check starts afresh, and all that checks share is the
//! unreduced graph of a flat model.

mod ahead;
mod analysed;
mod backward;
mod bisimulation;
mod bits;
mod counting;
mod forward;
mod goal;
mod graph;
mod labelled;
mod lazy;
mod observer;
mod portfolio;
mod procedure;
mod reducible;
mod search;
mod sets;
mod signature;
mod simulation;
mod solver;
mod start;
mod strategy;
mod task;
#[cfg(test)]
mod tests;
mod unfolding;
mod values;

use std::sync::Arc;

pub use portfolio::Stop;
pub use strategy::Strategy;

use self::analysed::AnalysedGraph;
use self::goal::Conclusion;
use self::graph::Graph;
use self::portfolio::Decision;
use self::solver::Solver;
use self::task::Task;
use crate::base::budget::{Budget, Limit};
use crate::base::property::Property;
use crate::model::{Model, Signal, System, View};

pub struct Leak {
    pub observation: Vec<Signal>,
    pub is_shortest: bool,
}

pub struct Answer {
    /// `None` if the property holds.
    pub leak: Option<Leak>,
    pub strategy: Strategy,
    pub work: u64,
}

/// Decides properties of one secret against one intruder.
pub struct Explicit<'m> {
    model: &'m Model,
    view: View,
    threads: usize,
    budget: Budget,
    flat_graph: Option<Arc<AnalysedGraph>>,
}

/// The work allowed for a question that only adds to an explanation: about a fifth of a second.
const PROBE: u64 = 50_000_000;

impl<'m> Explicit<'m> {
    /// Builds nothing until the first question.
    pub fn new(model: &'m Model, view: View, threads: usize, budget: &Budget) -> Self {
        Self { model, view, threads, budget: budget.clone(), flat_graph: None }
    }

    pub fn decide(&mut self, property: Property) -> Result<Answer, Stop> {
        Ok(self.decide_within(property, u64::MAX)?.expect("without an allowance, only a limit ends a search"))
    }

    /// `None` if it takes more than about so much work, in units of a few nanoseconds. Making the
    /// states of a product counts. Shortening a leak has an allowance of its own.
    pub fn decide_within(&mut self, property: Property, allowance: u64) -> Result<Option<Answer>, Stop> {
        let task = Task { most_cost: allowance, ..Task::of(property) };
        let Some(mut solver) = self.solver(property, allowance)? else { return Ok(None) };
        let Some(Decision { conclusion, strategy, work }) = solver.solve(task)? else { return Ok(None) };
        let leak = match conclusion {
            Conclusion::Opaque => None,
            Conclusion::Leak(observation) if strategy.finds_shortest() => Some(Leak { observation, is_shortest: true }),
            Conclusion::Leak(mut observation) => {
                let is_shortest = solver.shorten(&mut observation, strategy.cost(work));
                Some(Leak { observation, is_shortest })
            }
            Conclusion::BoundReached | Conclusion::GaveUp => unreachable!("these end a strategy, never a solver"),
        };
        Ok(Some(Answer { leak, strategy, work }))
    }

    /// An answer, if a brief search finds one. Its leak is not shortened.
    pub fn probe(&mut self, property: Property) -> Option<Answer> {
        let task = Task { most_cost: PROBE, may_reduce: false, ..Task::of(property) };
        let mut solver = self.solver(property, PROBE).ok()??;
        let Decision { conclusion, strategy, work } = solver.solve(task).ok()??;
        let leak = match conclusion {
            Conclusion::Leak(observation) => Some(Leak { observation, is_shortest: strategy.finds_shortest() }),
            _ => None,
        };
        Some(Answer { leak, strategy, work })
    }

    /// Tries, within an allowance, to shorten a leak that another method has found.
    pub fn shorten(&mut self, property: Property, mut observation: Vec<Signal>) -> Leak {
        const STARTING: u64 = 1_000_000;
        let is_shortest = match self.solver(property, STARTING) {
            Ok(Some(mut solver)) => solver.shorten(&mut observation, 0),
            _ => observation.is_empty(),
        };
        Leak { observation, is_shortest }
    }

    /// `None` if listing the initial states takes more than the allowance.
    fn solver(&mut self, property: Property, allowance: u64) -> Result<Option<Solver<'m>>, Limit> {
        if let Some(graph) = &self.flat_graph {
            return Ok(Some(Solver::on_graph(graph.clone(), property, self.threads, &self.budget)));
        }
        let system = match System::within(self.model, self.view, &self.budget, lazy::system_work(allowance)) {
            Err(Limit::Method) => return Ok(None),
            system => system?,
        };
        if system.is_lazy() || system.secret.value.is_some() {
            return Ok(Some(Solver::on_system(system, property, self.threads)));
        }
        let graph = Arc::new(AnalysedGraph::new(Graph::of(&system), &self.budget)?);
        self.flat_graph = Some(graph.clone());
        Ok(Some(Solver::on_graph(graph, property, self.threads, &self.budget)))
    }
}
