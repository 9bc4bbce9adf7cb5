//! The result of a check of opacity.

use std::fmt;

use super::largest_k::LargestK;
use crate::base::budget::{Limit, Usage};
use crate::base::property::Property;
use crate::engine::{Approach, Proof, Stop};
use crate::model::Signal;
use crate::witness::{Explanation, Narrowing, Witness};

pub struct Outcome {
    pub verdict: Verdict,
    /// How the verdict was reached, if it was.
    pub method: Option<Method>,
    pub usage: Usage,
    /// For a weak property that holds: an observation on which every run enters the secret, and
    /// which is harmless only because some run leaves it again by a hidden move.
    pub near_leak: Option<Vec<Signal>>,
    /// For a property that holds of a value: an observation that rules some values out.
    pub narrowing: Option<Narrowing>,
}

pub enum Verdict {
    Opaque(Proof),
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

/// How a check was settled. It is displayed by the name that JSON has for it.
#[derive(Clone, Copy, Debug)]
pub enum Method {
    /// For opacity: the method that won, and its work.
    Search(Approach, u64),
    Paper,
    /// By an earlier check.
    Implied,
    NoSecret,
    /// A search of the states, for `check reachable`.
    Reachability,
    /// For the other kinds of check: the name of the entrant that won, and its work.
    Entrant(&'static str, u64),
}

impl Method {
    pub fn work(self) -> Option<u64> {
        match self {
            Self::Search(_, work) | Self::Entrant(_, work) => Some(work),
            Self::Paper | Self::Implied | Self::NoSecret | Self::Reachability => None,
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Search(approach, _) => return approach.fmt(f),
            Self::Paper => "paper",
            Self::Implied => "implied",
            Self::NoSecret => "no secret",
            Self::Reachability => "reachability",
            Self::Entrant(name, _) => name,
        })
    }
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
            (Verdict::Opaque(_), Property::LargestK(_)) => Some(LargestK::Infinite),
            (Verdict::Leaks { witness, .. }, Property::LargestK(_)) => Some(LargestK::below(witness.delay as u64)),
            _ => None,
        }
    }
}
