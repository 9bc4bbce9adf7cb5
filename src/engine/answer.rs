//! What a method can say about a check.

use std::fmt;

use super::explicit::{self, Strategy};
use crate::base::budget::Limit;
use crate::model::{Component, Signal};

pub struct Answer {
    /// `None` if the property holds.
    pub leak: Option<Leak>,
    pub method: Method,
    /// Counted in the method's own units.
    pub work: u64,
}

pub struct Leak {
    pub observation: Vec<Signal>,
    pub is_shortest: bool,
}

/// The method that gave an answer, and how.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Explicit(Strategy),
    Modular,
    Symbolic(Technique),
}

/// How the symbolic method settled a check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Technique {
    GuidedSearch,
    BreadthFirstSearch,
    ForwardSimulation,
    BackwardSimulation,
    Twins,
}

/// The result of a brief search.
pub enum Probe {
    Leak(Vec<Signal>),
    Opaque,
    Undecided,
}

/// The limit that ended a search, and what had been established by then.
#[derive(Clone, Debug)]
pub struct Stop {
    pub limit: Limit,
    /// No observation of up to this length is revealing.
    pub safe_length: Option<usize>,
    /// The secret is an "or", and its operands that read these are never revealed. Sorted.
    pub proved: Vec<Component>,
    /// These had to be examined together, and were too much. Sorted.
    pub too_large: Vec<Component>,
}

impl Method {
    pub fn is_explicit(self) -> bool {
        matches!(self, Self::Explicit(_))
    }
}

impl Stop {
    /// What two methods established between them, with the limit that the user can do most about.
    pub fn and(self, other: Self) -> Self {
        let weight = |limit: &Limit| match limit {
            Limit::Method => 0,
            Limit::Memory => 1,
            Limit::Time => 2,
            Limit::Interrupted => 3,
        };
        Self {
            limit: std::cmp::max_by_key(self.limit, other.limit, weight),
            safe_length: self.safe_length.max(other.safe_length),
            proved: std::cmp::max_by_key(self.proved, other.proved, Vec::len),
            too_large: std::cmp::max_by_key(self.too_large, other.too_large, Vec::len),
        }
    }
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self { limit, safe_length: None, proved: Vec::new(), too_large: Vec::new() }
    }
}

impl From<explicit::Stop> for Stop {
    fn from(stop: explicit::Stop) -> Self {
        Self { safe_length: stop.safe_length, ..stop.limit.into() }
    }
}

impl From<explicit::Leak> for Leak {
    fn from(leak: explicit::Leak) -> Self {
        Self { observation: leak.observation, is_shortest: leak.is_shortest }
    }
}

impl From<explicit::Answer> for Answer {
    fn from(answer: explicit::Answer) -> Self {
        Self { leak: answer.leak.map(Leak::from), method: Method::Explicit(answer.strategy), work: answer.work }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Explicit(strategy) => strategy.fmt(f),
            Self::Modular => f.write_str("modular"),
            Self::Symbolic(technique) => f.write_str(match technique {
                Technique::GuidedSearch => "symbolic, guided search",
                Technique::BreadthFirstSearch => "symbolic, breadth first",
                Technique::ForwardSimulation => "symbolic, forward simulation",
                Technique::BackwardSimulation => "symbolic, backward simulation",
                Technique::Twins => "symbolic, twins",
            }),
        }
    }
}
