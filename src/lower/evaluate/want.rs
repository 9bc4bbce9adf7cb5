//! What the place of an expression asks for.

use crate::syntax::{Expression, ExpressionKind};

/// It decides whether a name is a state.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Want {
    Value,
    /// A state wins over `true`, `false` and an enumeration's names.
    Truth,
    /// A whole condition or an operand of `!`, `&` or `|`, where numbers and ranges are states too.
    Condition,
    /// The same in a plain secret or `reachable`, where a comma means "or".
    Alternatives,
}

impl Want {
    /// For an operand of `!` or `&`. They bind tighter than a comma, so no list could replace a range there.
    pub fn of_tight_operand(self, operand: &Expression) -> Self {
        if let ExpressionKind::Range(_) = operand.kind { self.min(Self::Condition) } else { self }
    }
}
