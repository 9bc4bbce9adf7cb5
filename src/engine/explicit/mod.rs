//! The explicit method: antichain searches over numbered states, which race each other.

mod analysed;
mod backward;
mod bisimulation;
mod bits;
mod counting;
mod forward;
mod goal;
mod graph;
mod lazy;
mod observer;
mod portfolio;
mod procedure;
mod reducible;
mod search;
mod sets;
mod simulation;
mod start;
mod strategy;
mod task;
#[cfg(test)]
mod tests;
mod unfolding;

pub use portfolio::Stop;
pub use strategy::Strategy;

use self::goal::{Conclusion, Goal};
use self::graph::Graph;
use self::lazy::Lazy;
use self::portfolio::Decision;
use self::reducible::ReducibleGraph;
use self::task::Task;
use self::unfolding::Unfolding;
use crate::model::{Signal, System};
use crate::property::Property;

pub struct Leak {
    pub observation: Vec<Signal>,
    pub is_shortest: bool,
}

pub struct Answer {
    pub leak: Option<Leak>,
    pub strategy: Strategy,
    pub work: u64,
}

/// Decides properties of one system, and keeps what it learns about its graph for the next.
pub struct Engine {
    threads: usize,
    /// `None` until the first check, and for as long as a product is not built.
    reducible: Option<ReducibleGraph>,
}

/// Up to this many estimates, a witness is made a shortest one whatever that costs.
const SMALL_OBSERVER: usize = 10_000;

/// The cost allowed for shortening a leak that was found at once, and more for each move of the graph.
const LEAST_SHORTENING: u64 = 8_000_000;
const SHORTENING_PER_MOVE: u64 = 4_000;

/// The cost allowed for a question that only adds to an explanation.
const PROBE: u64 = 50_000_000;

impl Engine {
    pub fn new(threads: usize) -> Self {
        Self { threads, reducible: None }
    }

    pub fn decide(&mut self, system: &mut System, property: Property) -> Result<Answer, Stop> {
        let decision = self.solve(system, property, Task::of(property))?;
        let Decision { conclusion, strategy, work } = decision.expect("an unlimited race has a winner");
        let leak = match conclusion {
            Conclusion::Opaque => None,
            Conclusion::Leak(observation) if strategy.finds_shortest() => Some(Leak { observation, is_shortest: true }),
            Conclusion::Leak(observation) => Some(self.shorten(system, property, observation, strategy.cost(work))),
            Conclusion::BoundReached | Conclusion::GaveUp => unreachable!("these end a strategy, never a pursuit"),
        };
        Ok(Answer { leak, strategy, work })
    }

    /// Any revealing observation, or `Some(None)` if there is none, as far as a brief search can tell.
    pub fn probe(&mut self, system: &mut System, property: Property) -> Option<Option<Vec<Signal>>> {
        let decision = self.solve(system, property, Task { most_cost: PROBE, ..Task::of(property) }).ok()??;
        Some(if let Conclusion::Leak(observation) = decision.conclusion { Some(observation) } else { None })
    }

    /// Looks for a shorter leak, with about as much work again as finding this one took. A limit
    /// reached here costs only the shortening.
    fn shorten(&mut self, system: &mut System, property: Property, observation: Vec<Signal>, cost: u64) -> Leak {
        let task = Task { strategies: Strategy::SHORTEST, length: observation.len(), ..Task::of(property) };
        let allowance = LEAST_SHORTENING + SHORTENING_PER_MOVE * system.move_count() as u64 + 16 * cost;
        let mut result = self.solve(system, property, Task { most_cost: allowance, ..task });
        if matches!(result, Ok(None)) && self.has_small_observer(system) {
            result = self.solve(system, property, task);
        }
        match result.ok().flatten().map(|decision| decision.conclusion) {
            Some(Conclusion::Leak(observation)) => Leak { observation, is_shortest: true },
            conclusion => Leak { observation, is_shortest: conclusion == Some(Conclusion::Opaque) },
        }
    }

    /// A reduced graph's observer is no larger than the model's.
    fn has_small_observer(&self, system: &mut System) -> bool {
        let budget = system.budget.clone();
        let is_small = match &self.reducible {
            Some(reducible) => observer::has_at_most(&mut &reducible.analysed.graph, SMALL_OBSERVER, &budget),
            None => observer::has_at_most(&mut Unfolding::new(system), SMALL_OBSERVER, &budget),
        };
        is_small == Ok(true)
    }

    /// Races first as if K were out of reach, and then, if it is not, with it.
    fn solve(&mut self, system: &mut System, property: Property, task: Task) -> Result<Option<Decision>, Stop> {
        match self.race(system, task)? {
            Some(Decision { conclusion: Conclusion::BoundReached, .. }) => {
                self.race(system, Task { goal: Goal::exact(property), ..task })
            }
            decision => Ok(decision),
        }
    }

    fn race(&mut self, system: &mut System, task: Task) -> Result<Option<Decision>, Stop> {
        if self.reducible.is_none()
            && system.is_lazy()
            && let Lazy::Finished(decision) = lazy::search(system, task)?
        {
            return Ok(decision);
        }
        let reducible = match &mut self.reducible {
            Some(reducible) => reducible,
            empty => empty.insert(ReducibleGraph::new(Graph::of(system), &system.budget)?),
        };
        reducible.run(task, self.threads, &system.budget)
    }
}
