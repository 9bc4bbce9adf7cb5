//! The explicit method: antichain searches over numbered states, which race each other.

mod atlas;
mod backward;
mod bisimulation;
mod contest;
mod counting;
mod forward;
mod goal;
mod graph;
mod lazy;
mod observer;
mod race;
mod search;
mod sets;
mod simulation;
mod strategy;
#[cfg(test)]
mod tests;
mod unfolding;

pub use race::Stop;
pub use strategy::Strategy;

use self::contest::Contest;
use self::goal::{Ending, Goal, Quest};
use self::graph::Graph;
use self::lazy::Lazy;
use self::race::Finish;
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
    contest: Option<Contest>,
}

/// Up to this many estimates, a witness is made a shortest one whatever that costs.
const SMALL_OBSERVER: usize = 10_000;

/// The score allowed for shortening a leak that was found at once, and more for each move of the graph.
const LEAST_SHORTENING: u64 = 8_000_000;
const SHORTENING_PER_MOVE: u64 = 4_000;

/// The score allowed for a question that only adds to an explanation.
const PROBE: u64 = 50_000_000;

impl Engine {
    pub fn new(threads: usize) -> Self {
        Self { threads, contest: None }
    }

    pub fn decide(&mut self, system: &mut System, property: Property) -> Result<Answer, Stop> {
        let finish = self.pursue(system, property, Quest::of(property))?;
        let Finish { ending, strategy, work } = finish.expect("an unlimited race has a winner");
        let leak = match ending {
            Ending::Opaque => None,
            Ending::Leak(observation) if strategy.finds_shortest() => Some(Leak { observation, is_shortest: true }),
            Ending::Leak(observation) => Some(self.shorten(system, property, observation, strategy.score(work))),
            Ending::BoundReached | Ending::GaveUp => unreachable!("these end a strategy, never a pursuit"),
        };
        Ok(Answer { leak, strategy, work })
    }

    /// Any revealing observation, or `Some(None)` if there is none, as far as a brief search can tell.
    pub fn probe(&mut self, system: &mut System, property: Property) -> Option<Option<Vec<Signal>>> {
        let finish = self.pursue(system, property, Quest { last_score: PROBE, ..Quest::of(property) }).ok()??;
        Some(if let Ending::Leak(observation) = finish.ending { Some(observation) } else { None })
    }

    /// Looks for a shorter leak, with about as much work again as finding this one took. A limit
    /// reached here costs only the shortening.
    fn shorten(&mut self, system: &mut System, property: Property, observation: Vec<Signal>, score: u64) -> Leak {
        let quest = Quest { strategies: Strategy::SHORTEST, length: observation.len(), ..Quest::of(property) };
        let allowance = LEAST_SHORTENING + SHORTENING_PER_MOVE * system.move_count() as u64 + 16 * score;
        let mut result = self.pursue(system, property, Quest { last_score: allowance, ..quest });
        if matches!(result, Ok(None)) && self.has_small_observer(system) {
            result = self.pursue(system, property, quest);
        }
        match result.ok().flatten().map(|finish| finish.ending) {
            Some(Ending::Leak(observation)) => Leak { observation, is_shortest: true },
            ending => Leak { observation, is_shortest: ending == Some(Ending::Opaque) },
        }
    }

    /// A reduced graph's observer is no larger than the model's.
    fn has_small_observer(&self, system: &mut System) -> bool {
        let budget = system.budget.clone();
        let is_small = match &self.contest {
            Some(contest) => observer::has_at_most(&mut &contest.atlas.graph, SMALL_OBSERVER, &budget),
            None => observer::has_at_most(&mut Unfolding::new(system), SMALL_OBSERVER, &budget),
        };
        is_small == Ok(true)
    }

    /// Races first as if K were out of reach, and then, if it is not, with it.
    fn pursue(&mut self, system: &mut System, property: Property, quest: Quest) -> Result<Option<Finish>, Stop> {
        match self.race(system, quest)? {
            Some(Finish { ending: Ending::BoundReached, .. }) => {
                self.race(system, Quest { goal: Goal::exact(property), ..quest })
            }
            finish => Ok(finish),
        }
    }

    fn race(&mut self, system: &mut System, quest: Quest) -> Result<Option<Finish>, Stop> {
        if self.contest.is_none()
            && system.is_lazy()
            && let Lazy::Finished(finish) = lazy::search(system, quest)?
        {
            return Ok(finish);
        }
        let contest = match &mut self.contest {
            Some(contest) => contest,
            empty => empty.insert(Contest::new(Graph::of(system), &system.budget)?),
        };
        contest.run(quest, self.threads, &system.budget)
    }
}
