//! The ways to search a graph. Each is right on its own, and each wins by far on some models.

use std::fmt;

use super::analysed::AnalysedGraph;
use super::backward::Backward;
use super::counting;
use super::forward::Forward;
use super::goal::{Conclusion, Task};
use super::graph::Graph;
use super::portfolio::Procedure;
use super::search::{Direction, Order, Search};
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
    pub fn cost(self, work: u64) -> u64 {
        match self {
            Self::Forward(Order::BreadthFirst) => work.min(HEAD_START) + 16 * work.saturating_sub(HEAD_START),
            Self::Forward(Order::SmallestFirst) | Self::Backward(Order::SmallestFirst) => HEAD_START + work,
            Self::Simulation => HEAD_START + 2 * work,
            Self::Counting => 4 * HEAD_START,
            Self::Backward(Order::BreadthFirst) => 2 * HEAD_START + 16 * work,
        }
    }

    pub fn procedure<'a>(self, analysed: &'a AnalysedGraph, task: Task, budget: &Budget) -> Box<dyn Procedure + 'a> {
        let window = task.goal.window;
        match self {
            Self::Forward(order) => GraphSearch::boxed(
                Forward::new(window, Some(analysed.before_secret())),
                &analysed.graph,
                order,
                task,
                budget,
            ),
            Self::Backward(order) => GraphSearch::boxed(
                Backward::new(window, analysed.reversed(), analysed.after_secret()),
                analysed.reversed(),
                order,
                task,
                budget,
            ),
            Self::Simulation => Box::new(Simulation::new(analysed, task.goal, budget)),
            Self::Counting => Box::new(Proof(counting::proves(&analysed.graph, analysed.reversed(), task.goal))),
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
