//! The value of an expression in one state.

use super::expression::{Expr, Indices, Lookup, Operator};
use super::id::VariableId;
use super::state::Valuation;

/// Why an expression has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undefined {
    DivisionByZero,
    Overflow,
    /// An index is outside its table or family.
    NoSuchIndex,
    /// The distance of a shift, an exponent or the operand of `popcount` is negative.
    NegativeOperand,
}

impl Operator {
    #[inline]
    pub fn apply(self, left: i64, right: i64) -> Result<i64, Undefined> {
        let result = match self {
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
            Self::Divide | Self::Remainder if right == 0 => return Err(Undefined::DivisionByZero),
            Self::Divide => left.checked_div(right).map(|quotient| quotient - i64::from(rounds_up(left, right))),
            Self::Remainder => Some(left.wrapping_rem(right) + if rounds_up(left, right) { right } else { 0 }),
            Self::Min => Some(left.min(right)),
            Self::Max => Some(left.max(right)),
            Self::Xor => Some(left ^ right),
            Self::BitAnd => Some(left & right),
            Self::BitOr => Some(left | right),
            Self::ShiftLeft | Self::ShiftRight | Self::Power if right < 0 => return Err(Undefined::NegativeOperand),
            Self::ShiftLeft => i64::try_from(i128::from(left) << right.min(64)).ok(),
            Self::ShiftRight => Some(left >> right.min(63)),
            // Past 63 only 0, 1 and -1 have a power, and it depends only on whether the exponent is odd.
            Self::Power => left.checked_pow(right.min(64 + right % 2) as u32),
            Self::Equal => Some((left == right).into()),
            Self::NotEqual => Some((left != right).into()),
            Self::Less => Some((left < right).into()),
            Self::LessOrEqual => Some((left <= right).into()),
            Self::Greater => Some((left > right).into()),
            Self::GreaterOrEqual => Some((left >= right).into()),
        };
        result.ok_or(Undefined::Overflow)
    }
}

/// Whether Rust's division, which rounds towards zero, gives one more than ours.
fn rounds_up(dividend: i64, divisor: i64) -> bool {
    dividend.wrapping_rem(divisor) != 0 && (dividend < 0) != (divisor < 0)
}

impl Expr {
    pub fn evaluate(&self, state: &impl Valuation) -> Result<i64, Undefined> {
        Ok(match self {
            Self::Constant(value) => value.number,
            Self::Variable(variable) => state.value(*variable),
            Self::Location(automaton) => state.location(*automaton).index() as i64,
            Self::In(automaton, states) => states.binary_search(&state.location(*automaton)).is_ok().into(),
            Self::Not(inner) => 1 - inner.evaluate(state)?,
            Self::All(operands) => first_other_than(1, operands, state)?,
            Self::Any(operands) => first_other_than(0, operands, state)?,
            Self::Binary(operator, operands) => {
                operator.apply(operands[0].operand(state)?, operands[1].operand(state)?)?
            }
            Self::Abs(inner) => inner.evaluate(state)?.checked_abs().ok_or(Undefined::Overflow)?,
            Self::Popcount(inner) => match inner.evaluate(state)? {
                ..0 => return Err(Undefined::NegativeOperand),
                number => number.count_ones().into(),
            },
            Self::Sum(terms) => {
                let mut sum = 0;
                for term in terms.iter() {
                    sum = Operator::Add.apply(sum, term.evaluate(state)?)?;
                }
                sum
            }
            Self::If(parts) => {
                let [condition, then, otherwise] = &**parts;
                if condition.evaluate(state)? != 0 { then.evaluate(state)? } else { otherwise.evaluate(state)? }
            }
            Self::Select(lookup, indices) => select(lookup, indices, state)?.evaluate(state)?,
            Self::IsUndefined(inner) => inner.evaluate(state).is_err().into(),
            Self::Deadlock => state.is_deadlock().into(),
            Self::Shown(inner) => inner.evaluate(state.shown())?,
            Self::Candidate(_) => state.candidate(),
        })
    }

    /// Most operands are variables or constants, which are read here without a call.
    #[inline(always)]
    fn operand(&self, state: &impl Valuation) -> Result<i64, Undefined> {
        match self {
            Self::Constant(value) => Ok(value.number),
            Self::Variable(variable) => Ok(state.value(*variable)),
            _ => self.evaluate(state),
        }
    }

    /// `None` where it is undefined.
    #[inline]
    pub fn value(&self, state: &impl Valuation) -> Option<i64> {
        self.evaluate(state).ok()
    }

    /// An undefined condition is false.
    #[inline]
    pub fn holds(&self, state: &impl Valuation) -> bool {
        self.evaluate(state) == Ok(1)
    }

    /// The variable that the left side of an update stands for.
    pub fn place(&self, state: &impl Valuation) -> Result<VariableId, Undefined> {
        match self {
            Self::Variable(variable) => Ok(*variable),
            Self::Select(lookup, indices) => select(lookup, indices, state)?.place(state),
            _ => unreachable!("only variables are written"),
        }
    }

    /// Every variable that the left side of an update may stand for.
    pub fn places(&self) -> Vec<VariableId> {
        match self {
            Self::Variable(variable) => vec![*variable],
            Self::Select(lookup, _) => lookup.entries.iter().flat_map(|(_, entry)| entry.places()).collect(),
            _ => unreachable!("only variables are written"),
        }
    }

    /// The innermost part whose own operation fails in the state, if reading this fails.
    pub fn failing_part(&self, state: &impl Valuation) -> Option<&Self> {
        self.evaluate(state).err()?;
        let read = match self {
            Self::If(parts) => match parts[0].evaluate(state) {
                Ok(0) => &parts[2..],
                Ok(_) => &parts[1..2],
                Err(_) => &parts[..1],
            },
            _ => self.operands(),
        };
        Some(read.iter().find_map(|operand| operand.failing_part(state)).unwrap_or(self))
    }
}

/// The value of the first operand that is not `neutral`. Later ones are not read, so they cannot fail.
fn first_other_than(neutral: i64, operands: &[Expr], state: &impl Valuation) -> Result<i64, Undefined> {
    for operand in operands {
        let truth = operand.evaluate(state)?;
        if truth != neutral {
            return Ok(truth);
        }
    }
    Ok(neutral)
}

fn select<'a>(lookup: &'a Lookup, indices: &[Expr], state: &impl Valuation) -> Result<&'a Expr, Undefined> {
    let mut numbers = Indices::new();
    for index in indices {
        numbers.push(index.evaluate(state)?);
    }
    lookup.entry(&numbers).ok_or(Undefined::NoSuchIndex)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn division_rounds_down_and_the_remainder_has_the_sign_of_the_divisor() {
        let both = |left, right| (Operator::Divide.apply(left, right), Operator::Remainder.apply(left, right));
        assert_eq!(both(7, 2), (Ok(3), Ok(1)));
        assert_eq!(both(-7, 2), (Ok(-4), Ok(1)));
        assert_eq!(both(7, -2), (Ok(-4), Ok(-1)));
        assert_eq!(both(-6, -2), (Ok(3), Ok(0)));
        assert_eq!(both(1, 0), (Err(Undefined::DivisionByZero), Err(Undefined::DivisionByZero)));
        assert_eq!(both(i64::MIN, -1), (Err(Undefined::Overflow), Ok(0)));
    }

    #[test]
    fn shifts_and_powers_are_exact_up_to_the_last_bit() {
        use Operator::{Power, ShiftLeft, ShiftRight};
        assert_eq!(ShiftLeft.apply(1, 62), Ok(1 << 62));
        assert_eq!(ShiftLeft.apply(1, 63), Err(Undefined::Overflow));
        assert_eq!(ShiftLeft.apply(-1, 63), Ok(i64::MIN));
        assert_eq!(ShiftLeft.apply(0, i64::MAX), Ok(0));
        assert_eq!(ShiftRight.apply(-7, 1), Ok(-4));
        assert_eq!(ShiftRight.apply(-7, 1000), Ok(-1));
        assert_eq!(Power.apply(-2, 63), Ok(i64::MIN));
        assert_eq!(Power.apply(2, 63), Err(Undefined::Overflow));
        assert_eq!(Power.apply(-1, i64::MAX), Ok(-1));
        assert_eq!(Power.apply(0, 0), Ok(1));
        for operator in [ShiftLeft, ShiftRight, Power] {
            assert_eq!(operator.apply(1, -1), Err(Undefined::NegativeOperand));
        }
    }
}
