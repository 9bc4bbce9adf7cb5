//! The ways to search a graph. Each is right on its own, and each wins by far on some models.

use std::fmt;

use super::search::Order;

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

/// The work of one turn: about a fifth of a millisecond, against which taking a lock costs nothing.
pub const TURN: u64 = 50_000;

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

    /// Its work, weighted for the scheduler. The factors give a smaller share of the time to those that win less often.
    pub fn cost(self, work: u64) -> u64 {
        match self {
            Self::Forward(Order::BreadthFirst) => work.min(HEAD_START) + 16 * work.saturating_sub(HEAD_START),
            Self::Forward(Order::SmallestFirst) | Self::Backward(Order::SmallestFirst) => HEAD_START + work,
            Self::Simulation => HEAD_START + 2 * work,
            Self::Counting => 4 * (HEAD_START + work),
            Self::Backward(Order::BreadthFirst) => 2 * HEAD_START + 16 * work,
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
