//! pest's pairs to expressions. The grammar gives operands and operators as a flat list. It is cut
//! at the loosest operators first, so the recursion is no deeper than there are precedences.

use pest::iterators::Pair;

use super::builder::{Builder, child, children};
use super::expression::{Binders, Expression, ExpressionKind, Fold, IndexedName};
use super::grammar::Rule;
use super::operator::Operator;
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

/// Loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Or,
    And,
    Not,
    Comparison,
    Range,
    Sum,
    Product,
}

struct Operand {
    /// The operator before it.
    operator: Option<Rule>,
    bangs: Vec<Span>,
    negatives: Vec<Span>,
    primary: Expression,
}

impl Builder<'_> {
    pub fn expression(&mut self, pair: Pair<Rule>) -> Expression {
        let mut operands = Vec::new();
        let (mut operator, mut bangs, mut negatives) = (None, Vec::new(), Vec::new());
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::bang => bangs.push(self.span(&part)),
                Rule::negative => negatives.push(self.span(&part)),
                rule if precedence(rule).is_some() => operator = Some(rule),
                _ => operands.push(Operand {
                    operator,
                    bangs: std::mem::take(&mut bangs),
                    negatives: std::mem::take(&mut negatives),
                    primary: self.primary(part),
                }),
            }
        }
        self.group(operands)
    }

    /// Those that are the pair's children.
    pub fn expressions(&mut self, parent: &Pair<Rule>) -> Vec<Expression> {
        children(parent, Rule::expression).map(|pair| self.expression(pair)).collect()
    }

    pub fn binders(&mut self, pair: &Pair<Rule>) -> Binders {
        let mut indices = Vec::new();
        for binder in children(pair, Rule::binder) {
            indices.push((self.names(&binder)[0], self.expression(child(&binder, Rule::expression))));
        }
        let span = indices[0].0.span.to(indices[indices.len() - 1].1.span);
        Binders { indices, filter: self.expressions(pair).pop(), span }
    }

    /// The names among the pair's children, each with the indices that follow it.
    pub fn indexed_names(&mut self, parent: &Pair<Rule>) -> Vec<IndexedName> {
        let mut names: Vec<IndexedName> = Vec::new();
        for part in parent.clone().into_inner() {
            match (part.as_rule(), names.last_mut()) {
                (Rule::name, _) => names.push(self.name(&part).into()),
                (Rule::index, Some(last)) => self.add_index(last, &part),
                _ => {}
            }
        }
        names
    }

    pub fn add_index(&mut self, name: &mut IndexedName, index: &Pair<Rule>) {
        name.indices.push(self.expression(child(index, Rule::expression)));
        name.span = name.span.to(self.span(index));
    }

    pub fn primary(&mut self, pair: Pair<Rule>) -> Expression {
        let mut span = self.span(&pair);
        let kind = match pair.as_rule() {
            Rule::group => Expression::alternatives(self.expressions(&pair)).kind,
            Rule::table => ExpressionKind::Table(self.expressions(&pair)),
            Rule::call => ExpressionKind::Call(self.names(&pair)[0], self.expressions(&pair)),
            Rule::choice => {
                let parts = self.expressions(&pair);
                span = span.to(parts[2].span);
                ExpressionKind::If(parts.try_into().expect("`if` has three parts"))
            }
            Rule::fold => {
                let fold = match pair.clone().into_inner().next().map(|keyword| keyword.as_rule()) {
                    Some(Rule::kw_all) => Fold::All,
                    Some(Rule::kw_any) => Fold::Any,
                    Some(Rule::kw_count) => Fold::Count,
                    Some(Rule::kw_some) => Fold::Some,
                    _ => Fold::Sum,
                };
                let binders = self.binders(&child(&pair, Rule::binders));
                ExpressionKind::Fold(fold, binders.into(), self.expression(child(&pair, Rule::expression)).into())
            }
            _ => {
                let names = self.indexed_names(&pair);
                span = span.to(names[names.len() - 1].span);
                match names.try_into() {
                    Ok(both) => ExpressionKind::Member(both),
                    Err(mut one) => ExpressionKind::Name(one.remove(0)),
                }
            }
        };
        Expression { kind, span }
    }

    fn group(&mut self, mut operands: Vec<Operand>) -> Expression {
        let loosest = operands[1..].iter().filter_map(|operand| operand.operator.and_then(precedence)).min();
        if !operands[0].bangs.is_empty() && loosest.is_none_or(|loosest| loosest > Precedence::Not) {
            let bangs = std::mem::take(&mut operands[0].bangs);
            return prefixed(&bangs, self.group(operands), ExpressionKind::Not);
        }
        let Some(loosest) = loosest else {
            let only = operands.remove(0);
            return prefixed(&only.negatives, only.primary, ExpressionKind::Negative);
        };
        let (mut operators, mut parts, mut run) = (Vec::new(), Vec::new(), Vec::new());
        for operand in operands {
            if let Some(rule) = operand.operator
                && precedence(rule) == Some(loosest)
                && !run.is_empty()
            {
                operators.push(rule);
                parts.push(self.group(std::mem::take(&mut run)));
            }
            run.push(operand);
        }
        parts.push(self.group(run));
        self.join(loosest, &operators, parts)
    }

    fn join(&mut self, level: Precedence, operators: &[Rule], mut parts: Vec<Expression>) -> Expression {
        let span = parts[0].span.to(parts[parts.len() - 1].span);
        if parts.len() > 2 && matches!(level, Precedence::Comparison | Precedence::Range) {
            self.refuse_chain(level, &parts);
            parts.truncate(2);
        }
        let kind = match level {
            Precedence::Or => ExpressionKind::Any(parts),
            Precedence::And => ExpressionKind::All(parts),
            Precedence::Range => ExpressionKind::Range(parts.try_into().expect("a range has two ends")),
            _ => {
                let first = parts.remove(0);
                ExpressionKind::Chain(first.into(), operators.iter().map(|&rule| operator(rule)).zip(parts).collect())
            }
        };
        Expression { kind, span }
    }

    fn refuse_chain(&mut self, level: Precedence, parts: &[Expression]) {
        let span = parts[0].span.to(parts[2].span);
        let error = if level == Precedence::Range {
            Diagnostic::new(Code::BadRange, span, "a range has only two ends").help("write it as in `0..N`")
        } else {
            let text = |first: &Expression, last: &Expression| &self.file.text[first.span.to(last.span).range()];
            let both = format!("{} & {}", text(&parts[0], &parts[1]), text(&parts[1], &parts[2]));
            let error = Diagnostic::new(Code::BadOperator, span, "comparisons do not chain");
            error.help(format!("join two with `&`: {}", code(&both))).fix(span, both)
        };
        self.diagnostics.push(error);
    }
}

/// Two signs cancel, but a pair is kept so that the operand's type is still checked.
fn prefixed(signs: &[Span], operand: Expression, apply: fn(Box<Expression>) -> ExpressionKind) -> Expression {
    let Some(first) = signs.first() else { return operand };
    let span = first.to(operand.span);
    let once = Expression { kind: apply(operand.into()), span };
    if signs.len().is_multiple_of(2) { Expression { kind: apply(once.into()), span } } else { once }
}

fn precedence(rule: Rule) -> Option<Precedence> {
    Some(match rule {
        Rule::pipe => Precedence::Or,
        Rule::ampersand => Precedence::And,
        Rule::equal | Rule::not_equal | Rule::less | Rule::at_most | Rule::greater | Rule::at_least => {
            Precedence::Comparison
        }
        Rule::dots => Precedence::Range,
        Rule::plus | Rule::minus | Rule::caret => Precedence::Sum,
        Rule::star | Rule::slash | Rule::percent | Rule::shift_left | Rule::shift_right => Precedence::Product,
        _ => return None,
    })
}

fn operator(rule: Rule) -> Operator {
    match rule {
        Rule::plus => Operator::Add,
        Rule::minus => Operator::Subtract,
        Rule::star => Operator::Multiply,
        Rule::slash => Operator::Divide,
        Rule::percent => Operator::Remainder,
        Rule::caret => Operator::Xor,
        Rule::shift_left => Operator::ShiftLeft,
        Rule::shift_right => Operator::ShiftRight,
        Rule::equal => Operator::Equal,
        Rule::not_equal => Operator::NotEqual,
        Rule::less => Operator::Less,
        Rule::at_most => Operator::LessOrEqual,
        Rule::greater => Operator::Greater,
        Rule::at_least => Operator::GreaterOrEqual,
        _ => unreachable!("{rule:?} is no operator on values"),
    }
}
