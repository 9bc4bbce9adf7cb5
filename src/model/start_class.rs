//! What noninterference tells initial states apart by.

use super::expression::{Expr, Operator};
use super::secret::{Secret, ValuePart};
use super::state::Valuation;
use super::variable::Value;

/// The initial states that agree on the `except` part and on the secret.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct StartClass {
    /// `None` where a part is undefined.
    pub released: Vec<Option<i64>>,
    /// A plain secret has the value `[0]` or `[1]`.
    pub value: Vec<i64>,
}

impl StartClass {
    /// `None` for a state in which the secret has no value, and which so does not count.
    pub fn of(state: &impl Valuation, secret: &Secret, released: &[ValuePart]) -> Option<Self> {
        let value = match secret.value {
            Some(_) => secret.value_in(state)?,
            None => vec![secret.value_in(state).is_some().into()],
        };
        Some(Self { released: released.iter().map(|part| part.expr.value(state)).collect(), value })
    }

    /// Holds in the states that count and that agree with this class on the `except` part.
    pub fn peers(&self, secret: &Secret, released: &[ValuePart]) -> Expr {
        let agrees = |(part, number): (&ValuePart, &Option<i64>)| match *number {
            Some(number) => {
                let value = Expr::Constant(Value { kind: part.kind, number });
                Expr::binary(Operator::Equal, part.expr.clone(), value).or_false()
            }
            None => part.expr.is_undefined(),
        };
        let counts = secret.value.as_ref().map(|_| secret.condition());
        Expr::all(counts.into_iter().chain(released.iter().zip(&self.released).map(agrees)))
    }

    /// Holds in the states in which the secret has this class's value.
    pub fn has_value(&self, secret: &Secret) -> Expr {
        match secret.value {
            Some(_) => secret.condition_for(std::slice::from_ref(&self.value)),
            None if self.value == [0] => secret.condition().negated(),
            None => secret.condition(),
        }
    }
}
