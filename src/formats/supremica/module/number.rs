//! Arithmetic on expressions whose least and greatest values are known.

use std::sync::Arc;

use crate::model::{Expr, Operator};

#[derive(Clone)]
pub struct Number {
    pub expr: Expr,
    pub low: i64,
    pub high: i64,
}

impl Number {
    pub fn of(number: i64) -> Self {
        Self { expr: Expr::integer(number), low: number, high: number }
    }

    pub fn constant(&self) -> Option<i64> {
        self.expr.constant().map(|value| value.number)
    }

    pub fn choice(condition: Expr, then: Self, otherwise: Self) -> Self {
        match condition.constant() {
            Some(truth) if truth.number != 0 => then,
            Some(_) => otherwise,
            None => Self {
                low: then.low.min(otherwise.low),
                high: then.high.max(otherwise.high),
                expr: Expr::If(Arc::new([condition, then.expr, otherwise.expr])),
            },
        }
    }

    pub fn negated(self) -> Self {
        Self::of(0).combine(Operator::Subtract, self)
    }

    pub fn compare(self, operator: Operator, other: Self) -> Expr {
        match self.fold(operator, &other) {
            Some(0) => Expr::FALSE,
            Some(_) => Expr::TRUE,
            None => Expr::binary(operator, self.expr, other.expr),
        }
    }

    /// The operator is not a comparison, and means what it does in `.des`.
    pub fn combine(self, operator: Operator, other: Self) -> Self {
        if let Some(number) = self.fold(operator, &other) {
            return Self::of(number);
        }
        let (low, high) = match operator {
            Operator::Add => (self.low.saturating_add(other.low), self.high.saturating_add(other.high)),
            Operator::Subtract => (self.low.saturating_sub(other.high), self.high.saturating_sub(other.low)),
            Operator::Multiply => {
                let [first, second] = [self.low, self.high].map(|end| end.saturating_mul(other.low));
                let [third, fourth] = [self.low, self.high].map(|end| end.saturating_mul(other.high));
                (first.min(second).min(third).min(fourth), first.max(second).max(third).max(fourth))
            }
            Operator::Divide if self.low >= 0 && other.low >= 0 => (0, self.high / other.low.max(1)),
            Operator::Remainder => (other.low.saturating_add(1).min(0), other.high.saturating_sub(1).max(0)),
            Operator::Min => (self.low.min(other.low), self.high.min(other.high)),
            Operator::Max => (self.low.max(other.low), self.high.max(other.high)),
            _ => (i64::MIN, i64::MAX),
        };
        Self { expr: Expr::binary(operator, self.expr, other.expr), low, high }
    }

    /// Supremica's division rounds towards zero and ours rounds down, so they agree where neither side is negative.
    pub fn divide_towards_zero(self, divisor: Self) -> Self {
        if self.low >= 0 && divisor.low >= 0 {
            return self.combine(Operator::Divide, divisor);
        }
        let quotient = self.magnitude().combine(Operator::Divide, divisor.magnitude());
        let has_like_signs = match (self.low >= 0, divisor.low >= 0) {
            (_, true) => self.compare(Operator::GreaterOrEqual, Self::of(0)),
            (true, _) => divisor.compare(Operator::GreaterOrEqual, Self::of(0)),
            _ => self.combine(Operator::Multiply, divisor).compare(Operator::GreaterOrEqual, Self::of(0)),
        };
        Self::choice(has_like_signs, quotient.clone(), quotient.negated())
    }

    /// Supremica's remainder has the sign of the dividend, and ours that of the divisor.
    pub fn remainder_towards_zero(self, divisor: Self) -> Self {
        let remainder = self.magnitude().combine(Operator::Remainder, divisor.magnitude());
        if self.low >= 0 {
            return remainder;
        }
        Self::choice(self.compare(Operator::GreaterOrEqual, Self::of(0)), remainder.clone(), remainder.negated())
    }

    fn magnitude(&self) -> Self {
        match self.constant().and_then(i64::checked_abs) {
            Some(number) => Self::of(number),
            None if self.low >= 0 => self.clone(),
            None => {
                let high = self.low.saturating_abs().max(self.high.saturating_abs());
                Self { expr: Expr::Abs(self.expr.clone().into()), low: 0, high }
            }
        }
    }

    fn fold(&self, operator: Operator, other: &Self) -> Option<i64> {
        operator.apply(self.constant()?, other.constant()?).ok()
    }
}
