use super::LargestK;
use crate::budget::{Limit, Usage};
use crate::engine::{self, Stop};
use crate::model::Check;
use crate::property::Property;
use crate::witness::Witness;

pub struct Outcome {
    pub verdict: Verdict,
    /// How the verdict was reached, if it was.
    pub method: Option<Method>,
    pub usage: Usage,
}

pub enum Verdict {
    Opaque,
    Leaks { witness: Box<Witness>, is_shortest: bool },
    Unknown(Undecided),
}

/// The limit that ended a check, and what had been established by then.
#[derive(Clone, Copy, Debug)]
pub struct Undecided {
    pub limit: Limit,
    /// No observation of up to this length is revealing.
    pub safe_length: Option<usize>,
    /// For `max`: a K that holds, and a K that does not.
    pub holds_for: Option<u64>,
    pub fails_for: Option<u64>,
}

#[derive(Clone, Copy, Debug)]
pub enum Method {
    /// The method that won, and its work.
    Search(engine::Method, u64),
    Paper,
    /// By an earlier check.
    Implied,
    NoSecret,
}

impl From<Stop> for Undecided {
    fn from(Stop { limit, safe_length, .. }: Stop) -> Self {
        Self { limit, safe_length, holds_for: None, fails_for: None }
    }
}

impl Outcome {
    pub fn passes(&self, check: &Check) -> bool {
        match self.verdict {
            Verdict::Unknown(_) => false,
            Verdict::Opaque => !check.negated,
            Verdict::Leaks { .. } => check.negated || matches!(check.property, Property::LargestK(_)),
        }
    }

    /// The answer to a `max` check, if this is one and it has an answer.
    pub fn largest_k(&self, property: Property) -> Option<LargestK> {
        match (&self.verdict, property) {
            (Verdict::Opaque, Property::LargestK(_)) => Some(LargestK::Infinite),
            (Verdict::Leaks { witness, .. }, Property::LargestK(_)) => Some(LargestK::below(witness.delay as u64)),
            _ => None,
        }
    }
}
