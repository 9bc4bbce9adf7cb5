//! What a method can say about a check.

use std::fmt;

use super::explicit::Strategy;
use super::proof::Proof;
use crate::base::budget::Limit;
use crate::model::{Component, Signal};

pub struct Answer {
    pub conclusion: Conclusion,
    pub approach: Approach,
    pub work: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Conclusion {
    Opaque(Proof),
    Leak(Leak),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Leak {
    pub observation: Vec<Signal>,
    pub is_shortest: bool,
}

/// The method that gave an answer, and how.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Approach {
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
    SmallChanges,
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

impl Answer {
    pub fn leak(&self) -> Option<&Leak> {
        match &self.conclusion {
            Conclusion::Opaque(_) => None,
            Conclusion::Leak(leak) => Some(leak),
        }
    }
}

impl Stop {
    /// Adds what another method established, and keeps the limit that the user can do most about.
    pub fn add(&mut self, other: Self) {
        let weight = |limit: &Limit| match limit {
            Limit::Method => 0,
            Limit::Memory => 1,
            Limit::Work => 2,
            Limit::Time => 3,
            Limit::Interrupted => 4,
        };
        self.limit = std::cmp::max_by_key(self.limit, other.limit, weight);
        self.safe_length = self.safe_length.max(other.safe_length);
        if other.proved.len() >= self.proved.len() {
            self.proved = other.proved;
        }
        if other.too_large.len() >= self.too_large.len() {
            self.too_large = other.too_large;
        }
    }
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self { limit, safe_length: None, proved: Vec::new(), too_large: Vec::new() }
    }
}

impl fmt::Display for Approach {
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
                Technique::SmallChanges => "symbolic, small changes",
            }),
        }
    }
}
