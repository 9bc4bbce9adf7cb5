//! Places where an expression may be undefined, or a variable leave its domain.

use super::expression::Expr;
use super::id::AutomatonId;
use super::state::State;
use crate::source::Span;

/// A likely slip that the guards do not rule out. It is harmless if no run gets to it.
#[derive(Clone, Debug)]
pub struct Hazard {
    pub kind: HazardKind,
    pub span: Span,
    /// The automaton whose transition it is on.
    pub automaton: Option<AutomatonId>,
    /// The expression that fails, or whose value is out of range.
    pub subject: Expr,
    /// Holds in the states where it happens, and is never undefined.
    pub condition: Expr,
    /// Such a state, reachable or not, if a brief search found one.
    pub example: Option<State>,
}

#[derive(Clone, Debug)]
pub enum HazardKind {
    /// A guard, an event's index or a side of an update is undefined, so the transition is not taken.
    UndefinedMove,
    /// The subject is outside the domain of the variable that this left side stands for.
    OutsideDomain(Expr),
    /// A secret, a `reachable` condition or an `initially` is undefined, and so false.
    UndefinedCondition,
}
