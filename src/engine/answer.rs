//! What a method can say about a check.

use std::fmt;

use super::explicit::{self, Strategy};
use crate::budget::Limit;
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

impl From<explicit::Answer> for Answer {
    fn from(answer: explicit::Answer) -> Self {
        let leak = answer.leak.map(|leak| Leak { observation: leak.observation, is_shortest: leak.is_shortest });
        Self { leak, method: Method::Explicit(answer.strategy), work: answer.work }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Explicit(strategy) => strategy.fmt(f),
            Self::Modular => f.write_str("modular"),
        }
    }
}
