//! The search of a whole graph: a race, paused now and then to try to make the graph smaller.

use super::atlas::Atlas;
use super::bisimulation::{self, Sameness};
use super::goal::Quest;
use super::graph::Graph;
use super::race::{Finish, Race, Stop};
use super::strategy::HEAD_START;
use crate::budget::{Budget, Limit};

/// Each reduction is tried once, when the race has done so many times the graph's size in work.
/// So it adds only a share to what the search has cost anyway.
const REDUCTIONS: [(Sameness, u64); 3] = [(Sameness::Past, 4), (Sameness::Future, 100), (Sameness::Past, 400)];

/// A graph, which later checks find as small as earlier ones have made it.
pub struct Contest {
    pub atlas: Atlas,
    reductions: std::slice::Iter<'static, (Sameness, u64)>,
}

impl Contest {
    pub fn new(graph: Graph, budget: &Budget) -> Result<Self, Limit> {
        Ok(Self { atlas: Atlas::new(graph, budget)?, reductions: REDUCTIONS.iter() })
    }

    pub fn run(&mut self, quest: Quest, threads: usize, budget: &Budget) -> Result<Option<Finish>, Stop> {
        loop {
            let atlas = &self.atlas;
            let race = Race::new(quest.strategies, |strategy| strategy.racer(atlas, quest, budget), threads);
            let smaller = loop {
                // A race with an end is too brief to pay for a reduction.
                let Some(&(sameness, due)) =
                    self.reductions.as_slice().first().filter(|_| quest.last_score == u64::MAX)
                else {
                    return race.run(quest.last_score);
                };
                if let Some(finish) = race.run(HEAD_START + due * atlas.graph.size())? {
                    return Ok(Some(finish));
                }
                self.reductions.next();
                if let Some(smaller) = bisimulation::reduce(&atlas.graph, atlas.reversed(), sameness, budget) {
                    break smaller;
                }
            };
            drop(race);
            self.atlas = Atlas::new(smaller, budget)?;
        }
    }
}
