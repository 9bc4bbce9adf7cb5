//! An edge's actions as updates.
//!
//! In Supremica the usual way to block an edge is to let its action leave the variable's range. In `.des` that is taken
//! for a slip. So the range is written into the guard, where it means the same and draws no warning.

use super::evaluate::Evaluator;
use super::number::Number;
use super::parse::COMPILE_IT;
use super::scope::Scope;
use super::term::{Symbol, Term};
use super::tree::Action;
use crate::formats::refusal::{Result, unsupported};
use crate::model::{Expr, NewValue, Operator, Update, VariableId};

/// The update, unless it can never be made. What must hold for it is added to the guard's conjuncts.
pub fn translate<'m>(
    action: &'m Action,
    scope: &Scope<'m>,
    guard: &mut Vec<Expr>,
    evaluator: &mut Evaluator<'m>,
) -> Result<Option<Update>> {
    let (variable, value) = match evaluator.look_up(&action.variable, scope)? {
        Term::Number(Number { expr: Expr::Variable(variable), low, high }) => {
            let value = evaluator.number(&action.value, scope)?;
            keep_within(&value, Operator::GreaterOrEqual, low, guard);
            keep_within(&value, Operator::LessOrEqual, high, guard);
            (variable, Some(value.expr).filter(|_| value.low <= high && value.high >= low))
        }
        Term::Symbol(Symbol::Variable(variable)) => (variable, name_for(variable, action, scope, guard, evaluator)?),
        other => return Err(other.mismatch("a variable", action.variable.span)),
    };
    if value.is_none() {
        *guard = vec![Expr::FALSE];
    }
    Ok(value.map(|value| Update {
        place: Expr::Variable(variable),
        value: NewValue::Exactly(value),
        span: action.span,
    }))
}

/// The new value of a variable whose values are names, or `None` if the action gives it one that it cannot have.
fn name_for<'m>(
    variable: VariableId,
    action: &'m Action,
    scope: &Scope<'m>,
    guard: &mut Vec<Expr>,
    evaluator: &mut Evaluator<'m>,
) -> Result<Option<Expr>> {
    let source = match evaluator.evaluate(&action.value, scope)? {
        Term::Symbol(source) => source,
        other => return Err(other.mismatch("a name", action.value.span)),
    };
    evaluator.refuse_ambiguous(&action.value, &source, &Symbol::Variable(variable))?;
    let variables = &evaluator.variables;
    match source {
        Symbol::Atom(atom) => Ok(variables.value(variable, &atom)),
        Symbol::Variable(source) if variables.domain(source) != variables.domain(variable) => Ok(None),
        Symbol::Variable(source) => {
            if source != variable {
                guard.push(variables.fits(source, variable));
            }
            Ok(Some(Expr::Variable(source)))
        }
        Symbol::Automaton(_) => Err(unsupported("an automaton's state as a variable's value", action.span, COMPILE_IT)),
    }
}

/// Adds `value <= bound` or `value >= bound` to the guard, unless that is known already.
fn keep_within(value: &Number, operator: Operator, bound: i64, guard: &mut Vec<Expr>) {
    let farthest = if operator == Operator::LessOrEqual { value.high } else { value.low };
    if operator.apply(farthest, bound) == Ok(1) {
        return;
    }
    // `n + 1 <= 3` reads better as `n <= 2`, and can then be compared with what the guard says of `n`.
    let (subject, bound) = without_offset(&value.expr, bound).unwrap_or((&value.expr, bound));
    let mut known_bounds = guard.iter().filter_map(|conjunct| bound_in(conjunct, subject, operator));
    if !known_bounds.any(|known| operator.apply(known, bound) == Ok(1)) {
        guard.push(Expr::binary(operator, subject.clone(), Expr::integer(bound)));
    }
}

/// `n + 1` with the bound 3 as `n` with the bound 2.
fn without_offset(value: &Expr, bound: i64) -> Option<(&Expr, i64)> {
    let Expr::Binary(operator, operands) = value else { return None };
    let offset = operands[1].constant()?.number;
    match operator {
        Operator::Add => Some((&operands[0], bound.checked_sub(offset)?)),
        Operator::Subtract => Some((&operands[0], bound.checked_add(offset)?)),
        _ => None,
    }
}

/// The greatest value (for `<=`) or the least (for `>=`) that the condition leaves to the subject.
fn bound_in(condition: &Expr, subject: &Expr, side: Operator) -> Option<i64> {
    let Expr::Binary(operator, operands) = condition else { return None };
    let number = operands[1].constant().filter(|_| operands[0] == *subject)?.number;
    match (*operator, side) {
        (Operator::Less, Operator::LessOrEqual) => number.checked_sub(1),
        (Operator::Greater, Operator::GreaterOrEqual) => number.checked_add(1),
        (operator, _) if operator == side || operator == Operator::Equal => Some(number),
        _ => None,
    }
}
