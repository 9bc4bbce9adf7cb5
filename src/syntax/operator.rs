//! The operations on two values, which the model shares with the syntax.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    /// Rounds down.
    Divide,
    /// Has the divisor's sign.
    Remainder,
    Min,
    Max,
    /// These three work on two's complement.
    Xor,
    BitAnd,
    BitOr,
    /// These three are undefined for a negative right operand.
    ShiftLeft,
    /// Rounds down.
    ShiftRight,
    Power,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Operator {
    pub fn is_comparison(self) -> bool {
        use Operator::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
        matches!(self, Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual)
    }

    /// Whether it is written as a call, and not between its operands.
    pub fn is_function(self) -> bool {
        matches!(self, Self::Min | Self::Max | Self::BitAnd | Self::BitOr | Self::Power)
    }

    /// Whether it is undefined for some operands.
    pub fn may_fail(self) -> bool {
        !self.is_comparison() && !matches!(self, Self::Min | Self::Max | Self::Xor | Self::BitAnd | Self::BitOr)
    }

    pub fn sign(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "%",
            Self::Min => "min",
            Self::Max => "max",
            Self::Xor => "^",
            Self::BitAnd => "and",
            Self::BitOr => "or",
            Self::ShiftLeft => "<<",
            Self::ShiftRight => ">>",
            Self::Power => "pow",
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
        }
    }
}
