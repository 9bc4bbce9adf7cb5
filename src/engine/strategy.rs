//! The ways to search a graph. Each is right on its own, and each wins by far on some models.

use std::fmt;

use super::atlas::Atlas;
use super::backward::Backward;
use super::forward::Forward;
use super::goal::{Ending, Goal, Window};
use super::graph::Graph;
use super::race::Racer;
use super::search::{Course, Order, Search};
use super::two_way::TwoWay;
use crate::budget::{Budget, Limit};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    Forward(Order),
    Backward(Order),
    TwoWay,
}

impl Strategy {
    pub const ALL: &[Self] = &[
        Self::Forward(Order::BreadthFirst),
        Self::Forward(Order::SmallestFirst),
        Self::Backward(Order::SmallestFirst),
        Self::TwoWay,
        Self::Backward(Order::BreadthFirst),
    ];

    pub const SHORTEST: &[Self] = &[Self::Forward(Order::BreadthFirst), Self::Backward(Order::BreadthFirst)];

    pub fn finds_shortest(self) -> bool {
        Self::SHORTEST.contains(&self)
    }

    pub fn suits(self, goal: Goal) -> bool {
        self != Self::TwoWay || goal.window != Window::Start
    }

    /// A strategy's place in the race after so much work; the lowest runs next, and wins. Forward
    /// breadth first has a head start, which settles small models, and then a small share.
    pub fn score(self, work: u64) -> u64 {
        const HEAD_START: u64 = 100_000;
        match self {
            Self::Forward(Order::BreadthFirst) => work.min(HEAD_START) + 8 * work.saturating_sub(HEAD_START),
            Self::Forward(Order::SmallestFirst) | Self::Backward(Order::SmallestFirst) => HEAD_START + work,
            Self::TwoWay => HEAD_START + 2 * work,
            Self::Backward(Order::BreadthFirst) => HEAD_START + 8 * work,
        }
    }

    /// A racer that looks for a leak shorter than `length`.
    pub fn racer<'a>(self, atlas: &'a Atlas, goal: Goal, length: usize, budget: &Budget) -> Box<dyn Racer + 'a> {
        fn one_way<'a>(
            course: impl Course + Send + 'a,
            graph: &'a Graph,
            (goal, order, length): (Goal, Order, usize),
            budget: &Budget,
        ) -> Box<dyn Racer + 'a> {
            Box::new(OneWay {
                search: Search::new(course, &graph, goal.bound, order, budget).shorter_than(length),
                graph,
            })
        }
        match self {
            Self::Forward(order) => {
                one_way(Forward::new(goal.window, Some(atlas.upstream())), &atlas.graph, (goal, order, length), budget)
            }
            Self::Backward(order) => {
                let course = Backward::new(goal.window, atlas.reversed(), atlas.downstream());
                one_way(course, atlas.reversed(), (goal, order, length), budget)
            }
            Self::TwoWay => Box::new(TwoWay::new(atlas, goal, budget)),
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
            Self::TwoWay => "two-way",
        })
    }
}

struct OneWay<'a, C> {
    search: Search<C>,
    graph: &'a Graph,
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
