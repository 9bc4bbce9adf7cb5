//! The fast engine: antichain searches that race each other. It knows no text, spans or I/O, and
//! its only answers are "opaque" and a revealing observation.

mod atlas;
mod backward;
mod forward;
mod goal;
mod graph;
mod lazy;
mod observer;
mod race;
mod search;
mod sets;
mod strategy;
mod two_way;
mod unfolding;

pub use race::Stop;
pub use strategy::Strategy;

use self::atlas::Atlas;
use self::goal::{Ending, Goal};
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
    strategies: &'static [Strategy],
    atlas: Option<Atlas>,
}

/// Up to this many estimates, a witness is made a shortest one whatever that costs.
const SMALL_OBSERVER: usize = 10_000;

/// The score allowed for shortening a leak that was found at once: some milliseconds.
const LEAST_SHORTENING: u64 = 20_000_000;

/// The score allowed for a question that only adds to an explanation: about a tenth of a second.
const PROBE: u64 = 50_000_000;

impl Engine {
    pub fn new(threads: usize) -> Self {
        Self { threads, strategies: Strategy::ALL, atlas: None }
    }

    pub fn decide(&mut self, system: &mut System, property: Property) -> Result<Answer, Stop> {
        let finish = self
            .pursue(system, self.strategies, property, usize::MAX, u64::MAX)?
            .expect("an unlimited race has a winner");
        let Finish { ending, strategy, work } = finish;
        let leak = match ending {
            Ending::Leak(observation) if strategy.finds_shortest() => Some(Leak { observation, is_shortest: true }),
            Ending::Leak(observation) => Some(self.shorten(system, property, observation, 4 * strategy.score(work))),
            Ending::Opaque | Ending::BoundReached => None,
        };
        Ok(Answer { leak, strategy, work })
    }

    /// Any revealing observation, or `Some(None)` if there is none, as far as a brief search can tell.
    pub fn probe(&mut self, system: &mut System, property: Property) -> Option<Option<Vec<Signal>>> {
        let finish = self.pursue(system, self.strategies, property, usize::MAX, PROBE).ok()??;
        Some(if let Ending::Leak(observation) = finish.ending { Some(observation) } else { None })
    }

    /// Looks for a shorter leak within an allowance. A limit reached here costs only the shortening.
    fn shorten(&mut self, system: &mut System, property: Property, observation: Vec<Signal>, allowance: u64) -> Leak {
        let length = observation.len();
        let mut result = self.pursue(system, Strategy::SHORTEST, property, length, allowance.max(LEAST_SHORTENING));
        if matches!(result, Ok(None)) && self.has_small_observer(system) {
            result = self.pursue(system, Strategy::SHORTEST, property, length, u64::MAX);
        }
        match result.ok().flatten().map(|finish| finish.ending) {
            Some(Ending::Leak(observation)) => Leak { observation, is_shortest: true },
            ending => Leak { observation, is_shortest: ending == Some(Ending::Opaque) },
        }
    }

    fn has_small_observer(&self, system: &mut System) -> bool {
        let budget = system.budget.clone();
        let is_small = match &self.atlas {
            Some(atlas) => observer::has_at_most(&mut &atlas.graph, SMALL_OBSERVER, &budget),
            None => observer::has_at_most(&mut Unfolding::new(system), SMALL_OBSERVER, &budget),
        };
        is_small == Ok(true)
    }

    /// Races for a leak shorter than `length`: first as if K were out of reach, then, if it is not, with it.
    fn pursue(
        &mut self,
        system: &mut System,
        strategies: &[Strategy],
        property: Property,
        length: usize,
        last_score: u64,
    ) -> Result<Option<Finish>, Stop> {
        Ok(match self.race(system, strategies, Goal::of(property), length, last_score)? {
            Some(Finish { ending: Ending::BoundReached, .. }) => {
                self.race(system, strategies, Goal::exact(property), length, last_score)?
            }
            finish => finish,
        })
    }

    fn race(
        &mut self,
        system: &mut System,
        strategies: &[Strategy],
        goal: Goal,
        length: usize,
        last_score: u64,
    ) -> Result<Option<Finish>, Stop> {
        if self.atlas.is_none()
            && system.is_lazy()
            && let Lazy::Finished(finish) = lazy::search(system, strategies, goal, length, last_score)?
        {
            return Ok(finish);
        }
        let atlas = match &mut self.atlas {
            Some(atlas) => atlas,
            empty => empty.insert(Atlas::new(Graph::of(system), &system.budget)?),
        };
        let strategies: Vec<Strategy> = strategies.iter().copied().filter(|strategy| strategy.suits(goal)).collect();
        let (atlas, budget) = (&*atlas, &system.budget);
        race::race(&strategies, |strategy| strategy.racer(atlas, goal, length, budget), last_score, self.threads)
    }
}
