//! Operators, and the types that they ask for.

use std::sync::Arc;

use super::context::{Evaluator, Failed, Outcome};
use super::want::Want;
use crate::base::limits;
use crate::base::wording::{code, listing};
use crate::diagnostic::{Code, Diagnostic};
use crate::lower::scope::ScopeId;
use crate::lower::term::{Term, Typed};
use crate::model::{EnumerationId, Expr, Operator, Type, Value};
use crate::source::Span;
use crate::syntax::{Expression, ExpressionKind};

/// `&` or `|`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Junction {
    All,
    Any,
}

impl Junction {
    /// Whether the operand settles the result, so that those after it are not read.
    pub fn is_settled_by(self, operand: &Typed) -> bool {
        operand.expr == if self == Self::All { Expr::FALSE } else { Expr::TRUE }
    }

    pub fn join(self, operands: Vec<Typed>) -> Typed {
        Typed::of(operands, Type::Bool, |exprs| if self == Self::All { Expr::all(exprs) } else { Expr::any(exprs) })
    }
}

impl Evaluator<'_> {
    pub fn term(&mut self, expression: &Expression, scope: ScopeId, want: Want) -> Outcome<Term> {
        self.spend(1, expression.span)?;
        if self.depth > limits::EXPRESSION_DEPTH {
            return Err(self.too_deep(expression.span));
        }
        self.depth += 1;
        let term = self.term_by_kind(expression, scope, want);
        self.depth -= 1;
        self.recover(term, || Value::integer(0).into())
    }

    fn term_by_kind(&mut self, expression: &Expression, scope: ScopeId, want: Want) -> Outcome<Term> {
        let span = expression.span;
        let typed = match &expression.kind {
            ExpressionKind::Name(name) => return self.name(name, scope, want),
            ExpressionKind::Range(ends) => return self.range(ends, scope, want, span),
            ExpressionKind::Table(cells) => return self.table(cells, scope).map(Term::Table),
            ExpressionKind::If(parts) => return self.choice(parts, scope, want),
            ExpressionKind::Call(name, arguments) => return self.call(*name, arguments, scope, want, span),
            ExpressionKind::Member(_) if self.is_decimal(expression) => Err(self.misplaced_decimal(span)),
            ExpressionKind::Member(names) => self.member_of(&names[0], &names[1], scope),
            ExpressionKind::Not(operand) => self.not(operand, scope, want),
            ExpressionKind::Negative(operand) => self.negative(operand, scope, span),
            ExpressionKind::All(operands) => self.junction(Junction::All, operands, scope, want),
            ExpressionKind::Any(operands) => self.junction(Junction::Any, operands, scope, want),
            ExpressionKind::Alternatives(operands) if want == Want::Alternatives => {
                self.junction(Junction::Any, operands, scope, want)
            }
            ExpressionKind::Alternatives(operands) => {
                self.skip(operands, scope, want);
                Err(self.misplaced_comma(span))
            }
            ExpressionKind::Chain(first, rest) => self.chain(first, rest, scope),
            ExpressionKind::Fold(fold, binders, body) => self.fold(*fold, binders, body, scope, span),
        }?;
        self.within_limits(typed, span).map(Term::Value)
    }

    pub fn within_limits(&mut self, typed: Typed, span: Span) -> Outcome<Typed> {
        if typed.depth > limits::EXPRESSION_DEPTH {
            return Err(self.too_deep(span));
        }
        self.keep(u64::from(typed.depth > 1), span)?;
        Ok(typed)
    }

    /// One value, of any type.
    pub fn value(&mut self, expression: &Expression, scope: ScopeId, want: Want) -> Outcome<Typed> {
        let term = self.term(expression, scope, want)?;
        let typed = self.single(term, expression.span);
        self.recover(typed, || Value::integer(0).into())
    }

    pub fn single(&mut self, term: Term, span: Span) -> Outcome<Typed> {
        let help = match term {
            Term::Value(typed) => return Ok(typed),
            Term::Table(_) => "choose one entry with indices, as in `wall[y][x]`",
            Term::Domain(_) => "a domain stands after `in`, after the `:` of a variable, or as an index",
        };
        let message = format!("{} is {}, but one value is needed here", self.quote(span), self.describe(&term));
        Err(self.report(Diagnostic::new(Code::WrongType, span, message).help(help)))
    }

    /// A value of this type.
    pub fn typed(&mut self, expression: &Expression, scope: ScopeId, kind: Type) -> Outcome<Typed> {
        let typed = self.value(expression, scope, if kind == Type::Bool { Want::Truth } else { Want::Value })?;
        self.require(typed, kind, expression.span)
    }

    /// A whole condition, or an operand of `!`, `&` or `|` where `around` is wanted of that operator.
    pub fn condition(&mut self, expression: &Expression, scope: ScopeId, around: Want) -> Outcome<Typed> {
        let typed = self.value(expression, scope, around.max(Want::Condition))?;
        self.require(typed, Type::Bool, expression.span)
    }

    pub fn require(&mut self, typed: Typed, wanted: Type, span: Span) -> Outcome<Typed> {
        if typed.kind == wanted {
            return Ok(typed);
        }
        let enumerations = &self.context.enumerations;
        let (found, needed) = (enumerations.describe(typed.kind), enumerations.describe(wanted));
        let text = self.sources.text(span);
        let names = |id: EnumerationId| &enumerations.list[id.index()].values;
        let help = match (typed.kind, wanted) {
            (Type::Integer, Type::Bool) if typed.expr.constant().is_some() => "write `true` or `false`".into(),
            (Type::Integer, Type::Bool) => format!("compare it, as in {}", code(format!("{text} != 0"))),
            (Type::Enumeration(id), Type::Bool) => {
                format!("compare it, as in {}", code(format!("{text} == {}", names(id)[0])))
            }
            (Type::Bool, Type::Integer) => format!("write {}", code(format!("if {text} then 1 else 0"))),
            (_, Type::Enumeration(id)) => {
                format!("its values are {}", listing(names(id).iter().map(code), "and"))
            }
            _ => "an enumeration's names are not numbers, and have only `==` and `!=`".into(),
        };
        let message = format!("{} is {found}, but {needed} is needed here", self.quote(span));
        let error = Diagnostic::new(Code::WrongType, span, message).label(format!("this is {found}")).help(help);
        let failed = self.report(error);
        self.recover(Err(failed), || Value { kind: wanted, number: 0 }.into())
    }

    fn not(&mut self, operand: &Expression, scope: ScopeId, want: Want) -> Outcome<Typed> {
        let operand = self.condition(operand, scope, want.of_tight_operand(operand))?;
        Ok(Typed::of(vec![operand], Type::Bool, |mut exprs| exprs.remove(0).negated()))
    }

    fn negative(&mut self, operand: &Expression, scope: ScopeId, span: Span) -> Outcome<Typed> {
        // The least number has no positive twin, so its digits cannot be read alone.
        if operand.bare_name().is_some() && self.sources.text(span).parse() == Ok(i64::MIN) {
            return Ok(Value::integer(i64::MIN).into());
        }
        let operand = self.typed(operand, scope, Type::Integer)?;
        Ok(apply(Operator::Subtract, Value::integer(0).into(), operand))
    }

    fn junction(&mut self, junction: Junction, operands: &[Expression], scope: ScopeId, want: Want) -> Outcome<Typed> {
        // It goes on after an error, so that each operand's is reported.
        let (mut kept, mut outcome) = (Vec::new(), Ok(()));
        for operand in operands {
            let want = if junction == Junction::All { want.of_tight_operand(operand) } else { want };
            match self.value(operand, scope, want.max(Want::Condition)) {
                // The other operands are then meant as numbers too, and would only repeat the error.
                Ok(typed) if typed.kind == Type::Integer && !self.is_indexing() => {
                    return Err(self.junction_of_numbers(junction, &typed, operand.span));
                }
                Ok(typed) => match self.require(typed, Type::Bool, operand.span) {
                    Ok(typed) => kept.push(typed),
                    Err(failed) => outcome = Err(failed),
                },
                Err(failed) => outcome = Err(failed),
            }
            if kept.last().is_some_and(|last| junction.is_settled_by(last)) && !self.is_indexing() {
                break;
            }
        }
        outcome.map(|()| junction.join(kept))
    }

    fn chain(&mut self, first: &Expression, rest: &[(Operator, Expression)], scope: ScopeId) -> Outcome<Typed> {
        if let [(operator @ (Operator::Equal | Operator::NotEqual), second)] = rest {
            let (left, right) = (self.value(first, scope, Want::Value), self.value(second, scope, Want::Value));
            let (left, right) = (left?, right?);
            let right = self.require(right, left.kind, second.span)?;
            return Ok(apply(*operator, left, right));
        }
        let (mut result, mut last) = (self.integer_operand(rest[0].0, first, scope)?, first);
        for (operator, operand) in rest {
            let (right, span) = (self.integer_operand(*operator, operand, scope)?, first.span.to(operand.span));
            match (operator, result.expr.constant().zip(right.expr.constant())) {
                (Operator::Xor, _) => self.warn_of_power(last, operand),
                (Operator::Divide, Some((left, right)))
                    if left.number.checked_rem(right.number).is_some_and(|remainder| remainder != 0) =>
                {
                    self.context.rounded.get_or_insert(span);
                }
                _ => {}
            }
            (result, last) = (self.within_limits(apply(*operator, result, right), span)?, operand);
        }
        Ok(result)
    }

    pub fn integer_operand(&mut self, operator: Operator, operand: &Expression, scope: ScopeId) -> Outcome<Typed> {
        let typed = self.value(operand, scope, Want::Value)?;
        let on_conditions = match (operator, typed.kind) {
            (Operator::Xor, Type::Bool) => "!=",
            (Operator::BitAnd, Type::Bool) => "&",
            (Operator::BitOr, Type::Bool) => "|",
            _ => return self.require(typed, Type::Integer, operand.span),
        };
        let message = format!("{} is a condition, but `{}` takes numbers", self.quote(operand.span), operator.sign());
        let error = Diagnostic::new(Code::WrongType, operand.span, message);
        let failed = self.report(error.help(format!("between conditions, write `a {on_conditions} b`")));
        self.recover(Err(failed), || Value::integer(0).into())
    }

    /// `2 ^ 8` is 10.
    fn warn_of_power(&mut self, left: &Expression, right: &Expression) {
        let base = match &left.kind {
            ExpressionKind::Chain(_, rest) => &rest[rest.len() - 1].1,
            _ => left,
        };
        let digits = self.sources.text(base.span);
        if matches!(digits, "2" | "10") && base.span.end() == left.span.end() {
            let (span, power) = (base.span.to(right.span), format!("pow({digits}, {})", self.sources.text(right.span)));
            let message = format!("{} is an exclusive or, not a power", self.quote(span));
            let help = format!("write {}; if the bits are meant, write `({digits})` or swap the two", code(&power));
            self.warn(Diagnostic::new(Code::CaretAsPower, span, message).help(help));
        }
    }

    fn junction_of_numbers(&mut self, junction: Junction, operand: &Typed, span: Span) -> Failed {
        let as_condition = match operand.expr.constant() {
            Some(_) => "write `true` or `false`".into(),
            None => format!("compare it, as in {}", code(format!("{} != 0", self.sources.text(span)))),
        };
        let function = if junction == Junction::All { "and" } else { "or" };
        let message = format!("{} is a number, but a condition is needed here", self.quote(span));
        let error = Diagnostic::new(Code::WrongType, span, message).label("this is a number");
        self.report(error.help(format!("{as_condition}; for the bits of two numbers, write `{function}(a, b)`")))
    }

    fn choice(&mut self, [condition, then, otherwise]: &[Expression; 3], scope: ScopeId, want: Want) -> Outcome<Term> {
        let (test, want) = (self.condition(condition, scope, Want::Value)?, want.min(Want::Truth));
        if let Some(truth) = test.expr.constant() {
            let (taken, other) = if truth.number != 0 { (then, otherwise) } else { (otherwise, then) };
            self.skip([other], scope, want);
            return self.term(taken, scope, want);
        }
        let first = self.value(then, scope, want)?;
        let second = self.typed(otherwise, scope, first.kind)?;
        let kind = first.kind;
        let build = |parts: Vec<Expr>| Expr::If(Arc::new(parts.try_into().expect("`if` has three parts")));
        self.within_limits(Typed::of(vec![test, first, second], kind, build), condition.span).map(Term::Value)
    }

    fn misplaced_comma(&mut self, span: Span) -> Failed {
        let error = Diagnostic::new(Code::BadOperator, span, "a comma cannot stand within parentheses here");
        self.report(error.help("write `|` for \"or\"; a joint value has no parentheses: `value of a, b`"))
    }

    fn too_deep(&mut self, span: Span) -> Failed {
        let message = format!("written out, this is nested deeper than the limit of {}", limits::EXPRESSION_DEPTH);
        let help = "`sum(i in D: …)`, `&` and `|` take any number of operands";
        self.report(Diagnostic::new(Code::TooLarge, span, message).help(help))
    }
}

/// An operation on constants that is undefined stays as it is, since no run may ever get to it.
pub fn apply(operator: Operator, left: Typed, right: Typed) -> Typed {
    let kind = if operator.is_comparison() { Type::Bool } else { Type::Integer };
    if let (Some(left), Some(right)) = (left.expr.constant(), right.expr.constant())
        && let Ok(number) = operator.apply(left.number, right.number)
    {
        return Value { kind, number }.into();
    }
    let build = |both: Vec<Expr>| Expr::Binary(operator, Arc::new(both.try_into().expect("there are two operands")));
    Typed::of(vec![left, right], kind, build)
}
