//! What an expression means. `None` is the value of one that is undefined.

use std::collections::BTreeMap;

use super::tree::{Expr, Fold, Name, Operator, Owner, Program, Reference, Value};

/// By their full names: each variable's value, each automaton's state, and whether each remembered
/// event has happened.
pub type State = BTreeMap<String, Value>;

/// Where an expression stands.
#[derive(Clone)]
pub struct Scope<'a> {
    pub program: &'a Program,
    /// The enclosing automaton's name, or nothing at the top level.
    pub automaton: String,
    bindings: Vec<(&'a str, Value)>,
}

impl<'a> Scope<'a> {
    pub fn top_level(program: &'a Program) -> Self {
        Self { program, automaton: String::new(), bindings: vec![("N", Value::Integer(program.size))] }
    }

    pub fn with(&self, name: &'a str, value: Value) -> Self {
        let mut inner = self.clone();
        inner.bindings.push((name, value));
        inner
    }

    pub fn spell(&self, name: &'a Name, state: &State) -> Option<String> {
        match &name.index {
            Some(index) => Some(format!("{}[{}]", name.base, self.value(index, state)?)),
            None => Some(name.base.clone()),
        }
    }

    pub fn full_name(&self, variable: &'a Reference, state: &State) -> Option<String> {
        let name = self.spell(&variable.name, state)?;
        match &variable.owner {
            Owner::TopLevel => Some(name),
            owner => Some(format!("{}.{name}", self.automaton(owner, state)?)),
        }
    }

    fn automaton(&self, owner: &'a Owner, state: &State) -> Option<String> {
        match owner {
            Owner::Automaton(name) => self.spell(name, state),
            Owner::TopLevel | Owner::Enclosing => Some(self.automaton.clone()),
        }
    }

    /// An undefined condition does not hold.
    pub fn holds(&self, condition: &'a Expr, state: &State) -> bool {
        self.truth(condition, state) == Some(true)
    }

    fn truth(&self, expression: &'a Expr, state: &State) -> Option<bool> {
        let Value::Bool(truth) = self.value(expression, state)? else { panic!("{expression} is no condition") };
        Some(truth)
    }

    fn number(&self, expression: &'a Expr, state: &State) -> Option<i64> {
        let Value::Integer(number) = self.value(expression, state)? else { panic!("{expression} is no number") };
        Some(number)
    }

    pub fn value(&self, expression: &'a Expr, state: &State) -> Option<Value> {
        Some(match expression {
            Expr::Literal(value) => *value,
            Expr::Bound(name) => self.bindings.iter().rfind(|(bound, _)| bound == name).unwrap().1,
            Expr::Table(index) => {
                Value::Integer(*self.program.table.get(usize::try_from(self.number(index, state)?).ok()?)?)
            }
            Expr::Call(argument) => {
                let scope = Self::top_level(self.program).with("p", self.value(argument, state)?);
                scope.value(&self.program.function, state)?
            }
            Expr::Variable(variable) => *state.get(&self.full_name(variable, state)?)?,
            Expr::InState(owner, own) => Value::Bool(*state.get(&self.automaton(owner, state)?)? == Value::State(*own)),
            Expr::StateOf(automaton) => *state.get(&self.spell(automaton, state)?)?,
            Expr::Happened(event) => {
                let event = self.spell(event, state)?;
                let members = members(state, &event);
                Value::Bool(members.contains(&Value::Bool(true)))
            }
            Expr::Not(operand) => Value::Bool(!self.truth(operand, state)?),
            Expr::Negated(operand) => Value::Integer(-self.number(operand, state)?),
            Expr::Abs(operand) => Value::Integer(self.number(operand, state)?.abs()),
            Expr::Popcount(operand) => {
                Value::Integer(u64::try_from(self.number(operand, state)?).ok()?.count_ones().into())
            }
            Expr::Binary(operator, left, right) => self.binary(*operator, left, right, state)?,
            Expr::If(parts) => self.value(&parts[if self.truth(&parts[0], state)? { 1 } else { 2 }], state)?,
            Expr::Fold(fold, index, body) => self.fold(*fold, index, body, state)?,
        })
    }

    fn binary(&self, operator: Operator, left: &'a Expr, right: &'a Expr, state: &State) -> Option<Value> {
        let numbers = || Some((self.number(left, state)?, self.number(right, state)?));
        let compared = |test: fn(&i64, &i64) -> bool| numbers().map(|(a, b)| Value::Bool(test(&a, &b)));
        let computed = |function: fn(i64, i64) -> Option<i64>| {
            let (a, b) = numbers()?;
            function(a, b).map(Value::Integer)
        };
        match operator {
            Operator::Or => Some(Value::Bool(self.truth(left, state)? || self.truth(right, state)?)),
            Operator::And => Some(Value::Bool(self.truth(left, state)? && self.truth(right, state)?)),
            Operator::Equal => Some(Value::Bool(self.value(left, state)? == self.value(right, state)?)),
            Operator::Unequal => Some(Value::Bool(self.value(left, state)? != self.value(right, state)?)),
            Operator::Less => compared(i64::lt),
            Operator::AtMost => compared(i64::le),
            Operator::Greater => compared(i64::gt),
            Operator::AtLeast => compared(i64::ge),
            Operator::Plus => computed(i64::checked_add),
            Operator::Minus => computed(i64::checked_sub),
            Operator::Times => computed(i64::checked_mul),
            Operator::Divide => computed(rounded_down),
            Operator::Remainder => computed(|a, b| Some(a - b * rounded_down(a, b)?)),
            Operator::Min => computed(|a, b| Some(a.min(b))),
            Operator::Max => computed(|a, b| Some(a.max(b))),
            Operator::Xor => computed(|a, b| Some(a ^ b)),
            Operator::BitAnd => computed(|a, b| Some(a & b)),
            Operator::BitOr => computed(|a, b| Some(a | b)),
            Operator::ShiftLeft => computed(|a, b| repeated(a, b, |so_far| so_far.checked_mul(2))),
            Operator::ShiftRight => computed(|a, b| repeated(a, b, |so_far| rounded_down(so_far, 2))),
            Operator::Power => computed(|a, b| repeated(1, b, |so_far| so_far.checked_mul(a))),
        }
    }

    fn fold(&self, fold: Fold, index: &'a str, body: &'a Expr, state: &State) -> Option<Value> {
        let mut total = 0;
        for value in 0..self.program.size {
            match (fold, self.with(index, Value::Integer(value)).value(body, state)?) {
                (Fold::All, Value::Bool(false)) => return Some(Value::Bool(false)),
                (Fold::Any, Value::Bool(true)) => return Some(Value::Bool(true)),
                (Fold::Count, Value::Bool(true)) => total += 1,
                (Fold::Sum, Value::Integer(number)) => total += number,
                _ => {}
            }
        }
        Some(match fold {
            Fold::All => Value::Bool(true),
            Fold::Any => Value::Bool(false),
            Fold::Count | Fold::Sum => Value::Integer(total),
        })
    }
}

fn repeated(start: i64, times: i64, step: impl Fn(i64) -> Option<i64>) -> Option<i64> {
    (0..u64::try_from(times).ok()?).try_fold(start, |so_far, _| step(so_far))
}

/// The numbers in a generated program are small enough for this to be exact.
fn rounded_down(dividend: i64, divisor: i64) -> Option<i64> {
    (divisor != 0).then(|| (dividend as f64 / divisor as f64).floor() as i64)
}

/// Whether a name is this one, or belongs to the family of this name.
pub fn is_member(name: &str, family: &str) -> bool {
    name.strip_prefix(family).is_some_and(|rest| rest.is_empty() || rest.starts_with('['))
}

pub fn members(state: &State, family: &str) -> Vec<Value> {
    state.iter().filter(|(name, _)| is_member(name, family)).map(|(_, &value)| value).collect()
}
