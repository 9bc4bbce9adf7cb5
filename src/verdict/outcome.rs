//! The result of a check of opacity.

use super::largest_k::LargestK;
use crate::base::budget::{Limit, Usage};
use crate::base::property::Property;
use crate::engine::{self, Stop};
use crate::model::Signal;
use crate::witness::{Explanation, Witness};

pub struct Outcome {
    pub verdict: Verdict,
    /// How the verdict was reached, if it was.
    pub method: Option<Method>,
    pub usage: Usage,
    /// For a weak property that holds: an observation on which every run enters the secret, and
    /// which is harmless only because some run leaves it again by a hidden move.
    pub near_leak: Option<Vec<Signal>>,
}

pub enum Verdict {
    Opaque,
    Leaks {
        witness: Box<Witness>,
        is_shortest: bool,
        /// These two are given if they were asked for, and fitted the budget.
        explanation: Option<Box<Explanation>>,
        largest_k: Option<LargestK>,
    },
    Unknown(Undecided),
}

/// The limit that ended a check, and what had been established by then.
#[derive(Clone, Debug)]
pub struct Undecided {
    pub stop: Stop,
    /// For `max`: a K that holds, and a K that does not.
    pub holds_for: Option<u64>,
    pub fails_for: Option<u64>,
    /// The length of a leak that an engine found, and that could not be replayed within the limits.
    pub unconfirmed: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub enum Method {
    /// The method that won, and its work.
    Search(engine::Method, u64),
    Paper,
    /// By an earlier check.
    Implied,
    NoSecret,
    /// A search of the states, for `check reachable`.
    Reachability,
}

impl From<Stop> for Undecided {
    fn from(stop: Stop) -> Self {
        Self { stop, holds_for: None, fails_for: None, unconfirmed: None }
    }
}

impl From<Limit> for Undecided {
    fn from(limit: Limit) -> Self {
        Stop::from(limit).into()
    }
}

impl Outcome {
    /// The answer to a `max` check, if this is one and it has an answer.
    pub fn largest_k(&self, property: Property) -> Option<LargestK> {
        match (&self.verdict, property) {
            (Verdict::Opaque, Property::LargestK(_)) => Some(LargestK::Infinite),
            (Verdict::Leaks { witness, .. }, Property::LargestK(_)) => Some(LargestK::below(witness.delay as u64)),
            _ => None,
        }
    }
}
