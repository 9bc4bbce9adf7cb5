//! Transitions that read or write variables.

use std::sync::Arc;

use super::expression::Expr;
use super::id::{EventId, StateId};
use super::state::Valuation;
use super::variable::Domain;
use crate::source::Span;

/// A transition whose guard or weight reads the state, that has updates, or that `on` gives to every state.
#[derive(Clone, Debug)]
pub struct Rule {
    /// Both are `None` for `on`.
    pub source: Option<StateId>,
    pub target: Option<StateId>,
    pub event: EventId,
    /// What follows `when`, and that each index of the event which reads variables has this event's value.
    pub guard: Expr,
    pub weight: Option<Weight>,
    pub updates: Arc<[Update]>,
    /// Where the event is written.
    pub span: Span,
    /// From `when` to the end of its condition.
    pub guard_span: Option<Span>,
}

impl Rule {
    /// Whether it is written without guard, weight and updates. Such a transition weighs 1 in all, however often
    /// it is written.
    pub fn is_bare(&self) -> bool {
        self.guard_span.is_none() && self.guard == Expr::TRUE && self.weight.is_none() && self.updates.is_empty()
    }
}

#[derive(Clone, Debug)]
pub struct Update {
    /// A variable, or one selected from a family.
    pub place: Expr,
    pub value: NewValue,
    pub span: Span,
}

impl Update {
    /// Its left side, and what its right side reads.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> + Clone {
        [&self.place].into_iter().chain(self.value.expr())
    }
}

/// The right side of an update. Only values in the variable's own domain count.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum NewValue {
    Any,
    Exactly(Expr),
    /// `some`: each value of the domain for which the condition holds, with that value as [`Expr::Candidate`].
    Such {
        domain: Domain,
        condition: Expr,
    },
}

impl NewValue {
    /// The value, or the condition on it.
    pub fn expr(&self) -> Option<&Expr> {
        match self {
            Self::Any => None,
            Self::Exactly(expr) | Self::Such { condition: expr, .. } => Some(expr),
        }
    }

    pub fn map(&self, change: impl FnOnce(&Expr) -> Expr) -> Self {
        match self {
            Self::Any => Self::Any,
            Self::Exactly(expr) => Self::Exactly(change(expr)),
            Self::Such { domain, condition } => Self::Such { domain: *domain, condition: change(condition) },
        }
    }
}

/// How likely a transition or an initial state is beside the others. Only leakage heeds it.
#[derive(Clone, Debug)]
pub struct Weight {
    pub amount: Amount,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Amount {
    /// Finite, and not negative.
    Decimal(f64),
    Integer(Expr),
}

impl Weight {
    /// One that is negative or undefined counts as 0.
    pub fn value(&self, state: &impl Valuation) -> f64 {
        match &self.amount {
            Amount::Decimal(number) => *number,
            Amount::Integer(expr) => expr.value(state).unwrap_or(0).max(0) as f64,
        }
    }

    /// Its value, if it is the same in every state.
    pub fn constant(&self) -> Option<f64> {
        match &self.amount {
            Amount::Decimal(number) => Some(*number),
            Amount::Integer(expr) => Some(expr.constant()?.number.max(0) as f64),
        }
    }
}
