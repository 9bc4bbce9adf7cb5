//! Variables, their types and their values. Every value is stored as a number.

use super::id::{AutomatonId, EnumerationId, EventId};
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Type {
    Integer,
    /// `false` is 0 and `true` is 1.
    Bool,
    /// A name is its position, from 0.
    Enumeration(EnumerationId),
    /// A state of the automaton, by its id. Only `value of` reads one.
    State(AutomatonId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value {
    pub kind: Type,
    pub number: i64,
}

impl Value {
    pub const fn integer(number: i64) -> Self {
        Self { kind: Type::Integer, number }
    }

    pub const fn bool(truth: bool) -> Self {
        Self { kind: Type::Bool, number: truth as i64 }
    }
}

/// The values from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Domain {
    pub kind: Type,
    pub low: i64,
    pub high: i64,
}

impl Domain {
    pub const BOOL: Self = Self { kind: Type::Bool, low: 0, high: 1 };

    /// The number of values, or `u64::MAX` if there are more.
    pub fn len(self) -> u64 {
        if self.low > self.high { 0 } else { self.high.abs_diff(self.low).saturating_add(1) }
    }

    pub fn contains(self, number: i64) -> bool {
        (self.low..=self.high).contains(&number)
    }

    pub fn values(self) -> impl Iterator<Item = Value> {
        (self.low..=self.high).map(move |number| Value { kind: self.kind, number })
    }

    /// The bits that tell its values apart.
    pub fn bits(self) -> u32 {
        u64::BITS - self.high.abs_diff(self.low).leading_zeros()
    }
}

#[derive(Clone, Debug)]
pub struct Enumeration {
    pub name: String,
    pub values: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// With its indices, and without its owner: `coin[2]`.
    pub name: String,
    /// The automaton in whose block it is declared.
    pub owner: Option<AutomatonId>,
    /// It has 1 to 2³² values.
    pub domain: Domain,
    /// `None` if it starts at any value.
    pub initial: Option<i64>,
    pub span: Span,
    /// Set for the flag behind `happened(…)`, which each of these events makes true. They are sorted.
    /// No user declared such a variable, so no report shows it.
    pub records: Option<Vec<EventId>>,
}
