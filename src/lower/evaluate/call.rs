//! Functions, the predefined ones included, and `all`, `any`, `count` and `sum`.

use std::sync::Arc;

use super::constant::Bindings;
use super::context::{Evaluator, Failed, Outcome, Purpose, Sought};
use super::indexing::Resolved;
use super::operator::{Junction, apply};
use super::want::Want;
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic};
use crate::lower::occurrences::Usage;
use crate::lower::scope::{Found, Meaning, ScopeId};
use crate::lower::term::{Term, Typed};
use crate::model::{Domain, Expr, Operator, State, Type, Value, Variable, VariableId};
use crate::source::Span;
use crate::syntax::{Binders, Expression, ExpressionKind, Fold, Item, Name};

/// The predefined functions.
pub const FUNCTIONS: [&str; 8] = ["min", "max", "abs", "and", "or", "popcount", "pow", "happened"];

const BINARY: [Operator; 5] = [Operator::Min, Operator::Max, Operator::BitAnd, Operator::BitOr, Operator::Power];

impl Evaluator<'_> {
    pub fn call(
        &mut self,
        name: Name,
        arguments: &[Expression],
        scope: ScopeId,
        want: Want,
        span: Span,
    ) -> Outcome<Term> {
        let text = self.text(name);
        let lower_case = text.to_ascii_lowercase();
        // Only a function hides a predefined one, so `min(n, max)` works beside `const min = 0;`.
        if let Some(Found { meaning: Meaning::Definition(id), span: defined, .. }) =
            self.context.scopes.find(scope, &text)
            && (self.context.scopes.definitions[id.index()].is_function() || !FUNCTIONS.contains(&&*lower_case))
        {
            self.note_use(name, Resolved::Bound(defined));
            let mut terms = Vec::new();
            for argument in arguments {
                terms.push(self.term(argument, scope, Want::Value)?);
            }
            return self.definition(id, terms, want, span);
        }
        let typed = match (&*lower_case, arguments) {
            (_, [left, right]) if let Some(operator) = BINARY.into_iter().find(|it| it.sign() == lower_case) => {
                let left = self.integer_operand(operator, left, scope)?;
                apply(operator, left, self.integer_operand(operator, right, scope)?)
            }
            ("abs", [operand]) => unary(Expr::Abs, self.typed(operand, scope, Type::Integer)?),
            ("popcount", [operand]) => unary(Expr::Popcount, self.typed(operand, scope, Type::Integer)?),
            ("happened", events) => self.happened(events, scope, span)?,
            ("shown", [operand]) if self.purpose == Purpose::Keeping => self.shown(operand, scope, want)?,
            (other, _) => {
                self.skip(arguments, scope, Want::Value);
                return Err(self.bad_call(other, name, scope, span));
            }
        };
        self.within_limits(typed, span).map(Term::Value)
    }

    fn shown(&mut self, operand: &Expression, scope: ScopeId, want: Want) -> Outcome<Typed> {
        self.purpose = Purpose::Ordinary;
        let typed = self.value(operand, scope, want);
        self.purpose = Purpose::Keeping;
        let typed = typed?;
        let kind = typed.kind;
        Ok(Typed::of(vec![typed], kind, |mut operands| Expr::Shown(operands.remove(0).into())))
    }

    /// One flag serves every `happened` of the same events.
    fn happened(&mut self, arguments: &[Expression], scope: ScopeId, span: Span) -> Outcome<Typed> {
        let Some(parts) = self.parts else { return Err(self.not_constant(span)) };
        let mut events = Vec::new();
        for argument in arguments {
            let Some(item) = as_item(argument) else {
                let message = format!("`happened` takes events, and {} is none", self.quote(argument.span));
                let error = Diagnostic::new(Code::BadCall, argument.span, message);
                return Err(self.report(error.help("list them, as in `happened(open, press[0..9])`")));
            };
            let found = self.events(&item, scope, Usage::InList);
            events.extend(self.recover(found, Vec::new)?);
        }
        events.sort_unstable();
        events.dedup();
        let next = VariableId::new(parts.members.variables.len() + self.context.flags.len());
        let id = *self.context.flag_ids.entry(events.clone()).or_insert(next);
        if id == next {
            self.keep(1 + events.len() as u64 / 8, span)?;
            let name = self.one_line(span, scope);
            let flag =
                Variable { name, owner: None, domain: Domain::BOOL, initial: Some(0), span, records: Some(events) };
            self.context.flags.push(flag);
        }
        Ok(Typed::leaf(Expr::Variable(id), Type::Bool))
    }

    fn bad_call(&mut self, lower_case: &str, name: Name, scope: ScopeId, span: Span) -> Failed {
        let shown = self.quote(name.span);
        let (message, example) = match lower_case {
            "min" | "max" | "and" | "or" | "pow" => {
                (format!("{shown} takes 2 arguments"), format!("{lower_case}(a, b)"))
            }
            "abs" | "popcount" => (format!("{shown} takes 1 argument"), format!("{lower_case}(a)")),
            "all" | "any" | "count" | "sum" | "some" => {
                (format!("{shown} needs an index and a domain"), format!("{lower_case}(i in 0..N - 1: …)"))
            }
            _ => return self.unknown(self.text(name).into(), name.span, Sought::Function, scope),
        };
        self.report(Diagnostic::new(Code::BadCall, span, message).help(format!("write it as in {}", code(example))))
    }

    pub fn fold(
        &mut self,
        fold: Fold,
        binders: &Binders,
        body: &Expression,
        outer: ScopeId,
        span: Span,
    ) -> Outcome<Typed> {
        let junction = match fold {
            Fold::All => Some(Junction::All),
            Fold::Any => Some(Junction::Any),
            Fold::Count | Fold::Sum => None,
            Fold::Some => {
                let error = Diagnostic::new(Code::BadUpdate, span, "`some` stands only alone after `:=`");
                return Err(
                    self.report(error.help("write `do x := some(v in D: C)`; to ask whether there is one, `any`"))
                );
            }
        };
        let (mut nested, mut innermost) = (vec![binders], body);
        while let (None, ExpressionKind::Fold(Fold::Count | Fold::Sum, binders, body)) = (junction, &innermost.kind) {
            nested.push(binders);
            innermost = body;
        }
        self.refuse_huge_loop(&nested, outer)?;
        let whole = self.context.scopes.open(outer, self.context.scopes.draft(outer));
        let (mut bindings, mut operands) = (Bindings::new(binders, whole, span), Vec::<Typed>::new());
        while let Some(scope) = self.next_binding(&mut bindings)? {
            let operand = match fold {
                Fold::Sum => self.typed(body, scope, Type::Integer)?,
                _ => self.condition(body, scope, Want::Value)?,
            };
            self.close(scope);
            if junction.is_some_and(|junction| junction.is_settled_by(&operand)) {
                operands.push(operand);
                break;
            }
            let sum = operands.last().and_then(|last| constant_sum(last, &operand)).filter(|_| operands.len() == 1);
            match (junction, operand.expr.constant(), sum) {
                (Some(_), Some(_), _) | (None, Some(Value { number: 0, .. }), _) => {}
                (None, _, Some(sum)) => operands[0] = sum,
                _ => {
                    self.keep(1, body.span)?;
                    operands.push(operand);
                }
            }
        }
        self.close(whole);
        Ok(match (junction, &operands[..]) {
            (Some(junction), _) => junction.join(operands),
            (None, []) => Value::integer(0).into(),
            (None, [only]) if let Some(value) = only.expr.constant() => Value::integer(value.number).into(),
            (None, _) => Typed::of(operands, Type::Integer, |terms| Expr::Sum(terms.into())),
        })
    }
}

fn constant_sum(left: &Typed, right: &Typed) -> Option<Typed> {
    let sum = left.expr.constant()?.number.checked_add(right.expr.constant()?.number)?;
    Some(Value::integer(sum).into())
}

fn unary(operation: fn(Arc<Expr>) -> Expr, operand: Typed) -> Typed {
    let is_constant = operand.expr.constant().is_some();
    let typed = Typed::of(vec![operand], Type::Integer, |mut operands| operation(operands.remove(0).into()));
    let folded = if is_constant { typed.expr.value(&State::default()) } else { None };
    folded.map_or(typed, |number| Value::integer(number).into())
}

/// The expression as an item of a list, if it has that form.
fn as_item(expression: &Expression) -> Option<Item> {
    match &expression.kind {
        ExpressionKind::Name(name) if name.indices.is_empty() => Some(Item::Name(name.name)),
        ExpressionKind::Name(name) => Some(Item::Indexed(name.clone().into())),
        ExpressionKind::Range(ends) => Some(Item::Range(ends[0].bare_name()?, ends[1].bare_name()?)),
        _ => None,
    }
}
