//! The ways to search a graph. Each is right on its own, and each wins by far on some models.

use std::fmt;

use super::atlas::Atlas;
use super::backward::Backward;
use super::counting;
use super::forward::Forward;
use super::goal::{Ending, Quest};
use super::graph::Graph;
use super::race::Racer;
use super::search::{Course, Order, Search};
use super::simulation::Simulation;
use crate::budget::{Budget, Limit};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    Forward(Order),
    Backward(Order),
    /// These two only ever prove opacity.
    Simulation,
    Counting,
}

/// The work that the forward breadth-first search does alone, which settles small models.
pub const HEAD_START: u64 = 50_000;

impl Strategy {
    pub const ALL: &[Self] = &[
        Self::Forward(Order::BreadthFirst),
        Self::Forward(Order::SmallestFirst),
        Self::Backward(Order::SmallestFirst),
        Self::Simulation,
        Self::Counting,
        Self::Backward(Order::BreadthFirst),
    ];

    pub const SHORTEST: &[Self] = &[Self::Forward(Order::BreadthFirst), Self::Backward(Order::BreadthFirst)];

    pub fn finds_shortest(self) -> bool {
        Self::SHORTEST.contains(&self)
    }

    /// A strategy's place in the race after so much work; the lowest runs next, and wins. The
    /// factors give a smaller share of the time to those that win less often.
    pub fn score(self, work: u64) -> u64 {
        match self {
            Self::Forward(Order::BreadthFirst) => work.min(HEAD_START) + 16 * work.saturating_sub(HEAD_START),
            Self::Forward(Order::SmallestFirst) | Self::Backward(Order::SmallestFirst) => HEAD_START + work,
            Self::Simulation => HEAD_START + 2 * work,
            Self::Counting => 4 * HEAD_START,
            Self::Backward(Order::BreadthFirst) => 2 * HEAD_START + 16 * work,
        }
    }

    pub fn racer<'a>(self, atlas: &'a Atlas, quest: Quest, budget: &Budget) -> Box<dyn Racer + 'a> {
        let window = quest.goal.window;
        match self {
            Self::Forward(order) => {
                OneWay::boxed(Forward::new(window, Some(atlas.upstream())), &atlas.graph, order, quest, budget)
            }
            Self::Backward(order) => OneWay::boxed(
                Backward::new(window, atlas.reversed(), atlas.downstream()),
                atlas.reversed(),
                order,
                quest,
                budget,
            ),
            Self::Simulation => Box::new(Simulation::new(atlas, quest.goal, budget)),
            Self::Counting => Box::new(Proof(counting::proves(&atlas.graph, atlas.reversed(), quest.goal))),
        }
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Forward(Order::BreadthFirst) => "forward, breadth first",
            Self::Forward(Order::SmallestFirst) => "forward, smallest first",
            Self::Backward(Order::BreadthFirst) => "backward, breadth first",
            Self::Backward(Order::SmallestFirst) => "backward, smallest first",
            Self::Simulation => "simulation",
            Self::Counting => "counting",
        })
    }
}

struct OneWay<'a, C> {
    search: Search<C>,
    graph: &'a Graph,
}

impl<'a, C: Course + Send + 'a> OneWay<'a, C> {
    fn boxed(course: C, graph: &'a Graph, order: Order, quest: Quest, budget: &Budget) -> Box<dyn Racer + 'a> {
        Box::new(Self {
            search: Search::new(course, &graph, quest.goal.bound, order, budget).shorter_than(quest.length),
            graph,
        })
    }
}

impl<C: Course + Send> Racer for OneWay<'_, C> {
    fn run(&mut self, until: u64) -> Result<Option<Ending>, Limit> {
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

impl Racer for Proof {
    fn run(&mut self, _: u64) -> Result<Option<Ending>, Limit> {
        Ok(Some(if self.0 { Ending::Opaque } else { Ending::GaveUp }))
    }

    fn work(&self) -> u64 {
        0
    }

    fn bytes(&self) -> usize {
        0
    }
}
