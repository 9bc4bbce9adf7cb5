//! Expressions as text, with no more parentheses than are needed.

use std::sync::Arc;

use super::list::items;
use super::naming::{Naming, is_predefined, operand, stem};
use crate::model::{
    Amount, AutomatonId, Domain, Expr, Indices, Lookup, Model, NewValue, Operator, Origin, StateId, Type, Update,
    Value, VariableId, Weight,
};
use crate::source::literal;

/// How tightly a piece of text holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Choice,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Negative,
    Atom,
}

type Text = (String, Binding);

/// Stands for an index that reads a variable, in the name of a family's member.
const HOLE: &str = "\0";

#[derive(Clone, Copy)]
pub struct Printer<'a> {
    pub model: &'a Model,
    pub naming: &'a Naming,
    /// The automaton in whose block the text stands.
    pub home: Option<AutomatonId>,
    /// A weight may divide only through a `let`.
    pub is_in_weight: bool,
}

impl Printer<'_> {
    pub fn condition(self, expr: &Expr) -> String {
        self.text(expr).0
    }

    pub fn value(self, expr: &Expr) -> String {
        self.value_within(expr, Binding::Choice)
    }

    pub fn weight(self, weight: &Weight) -> String {
        match &weight.amount {
            Amount::Decimal(number) => decimal(*number),
            Amount::Integer(expr) => Self { is_in_weight: true, ..self }.value(expr),
        }
    }

    pub fn update(self, Update { place, value, .. }: &Update) -> String {
        let some = |domain, condition: &Expr| {
            format!("some({} in {}: {})", self.naming.candidate, self.naming.domain(domain), self.condition(condition))
        };
        let value = match value {
            NewValue::Exactly(value) => self.value(value),
            NewValue::Such { domain, condition } => some(*domain, condition),
            NewValue::Any if self.naming.has_name_any => {
                let domains = place.places().into_iter().map(|variable| self.model.variable(variable).domain);
                let hull = domains.reduce(|all, own| Domain {
                    low: all.low.min(own.low),
                    high: all.high.max(own.high),
                    ..all
                });
                some(hull.unwrap_or(Domain::BOOL), &Expr::TRUE)
            }
            NewValue::Any => "any".into(),
        };
        format!("{} := {value}", self.value(place))
    }

    /// The cells of a table as nested lists, from the index at this depth on.
    pub fn table(self, entries: &[(Indices, Expr)], depth: usize) -> String {
        if entries[0].0.len() == depth {
            return self.value(&entries[0].1);
        }
        let rows = entries.chunk_by(|first, second| first.0[depth] == second.0[depth]);
        format!("[{}]", rows.map(|row| self.table(row, depth + 1)).collect::<Vec<_>>().join(", "))
    }

    fn within(self, expr: &Expr, least: Binding) -> String {
        parenthesised(self.text(expr), least)
    }

    /// Outside a condition, a bare `1` or `true` is never a state. After `!!` it is.
    fn value_within(self, expr: &Expr, least: Binding) -> String {
        if let Expr::In(automaton, states) = expr
            && let (&[state], false) = (&states[..], self.model.is_product())
            && let name = self.model.automaton(*automaton).states.name(state)
            && (is_predefined(name) || self.naming.is_value(name))
        {
            return parenthesised((format!("!!{}", literal(name)), Binding::Not), least);
        }
        self.within(expr, least)
    }

    fn text(self, expr: &Expr) -> Text {
        match expr {
            Expr::Constant(value) => self.constant(*value),
            Expr::Popcount(inner) => (format!("popcount({})", self.value(inner)), Binding::Atom),
            Expr::Candidate(_) => (self.naming.candidate.clone(), Binding::Atom),
            Expr::Variable(variable) => self.variable(*variable),
            Expr::Location(automaton) => {
                (self.model.automaton(*automaton).name.as_deref().map_or("state".into(), operand), Binding::Atom)
            }
            Expr::In(automaton, states) => self.states(*automaton, states),
            Expr::Not(inner) => (format!("!{}", self.within(inner, Binding::Atom)), Binding::Not),
            Expr::All(operands) => self.junction(operands, " & ", Binding::And),
            Expr::Any(operands) => self.junction(operands, " | ", Binding::Or),
            Expr::Binary(operator, operands) => self.binary(*operator, operands),
            Expr::Abs(inner) => (format!("abs({})", self.value(inner)), Binding::Atom),
            Expr::Sum(terms) => self.sum(terms),
            Expr::If(parts) => {
                let [condition, then, otherwise] = &**parts;
                let (condition, then) = (self.within(condition, Binding::Or), self.value_within(then, Binding::Or));
                (format!("if {condition} then {then} else {}", self.value(otherwise)), Binding::Choice)
            }
            Expr::Select(lookup, indices) => (self.select(lookup, indices), Binding::Atom),
            Expr::Deadlock => ("deadlock".into(), Binding::Atom),
            Expr::IsUndefined(_) | Expr::Shown(_) => unreachable!("no statement of a model has these"),
        }
    }

    fn constant(self, value: Value) -> Text {
        match value.kind {
            Type::Bool if self.naming.has_name_for_truth => (format!("{} == 1", value.number), Binding::Comparison),
            _ => (self.naming.value(value), if value.number < 0 { Binding::Negative } else { Binding::Atom }),
        }
    }

    fn variable(self, id: VariableId) -> Text {
        let variable = self.model.variable(id);
        let text = match &variable.records {
            Some(events) if events.is_empty() => return self.text(&Expr::FALSE),
            Some(events) => {
                format!(
                    "happened({})",
                    items(events.iter().map(|&event| self.model.event_names.name(event))).join(", ")
                )
            }
            None => {
                let owner = self.prefix(variable.owner.filter(|&owner| Some(owner) != self.home));
                owner + &operand(&self.naming.variable(self.model, id))
            }
        };
        (text, Binding::Atom)
    }

    /// `Door.`, unless there is no automaton or it has no name.
    fn prefix(self, automaton: Option<AutomatonId>) -> String {
        let name = automaton.and_then(|automaton| self.model.automaton(automaton).name.as_deref());
        name.map(|name| format!("{}.", operand(name))).unwrap_or_default()
    }

    fn states(self, id: AutomatonId, states: &[StateId]) -> Text {
        let automaton = self.model.automaton(id);
        if states.is_empty() || !automaton.has_states {
            return self.constant(Value::bool(!states.is_empty()));
        }
        let prefix = self.prefix(Some(id));
        let tests = items(states.iter().map(|&state| automaton.states.name(state)));
        let text = tests.iter().map(|test| format!("{prefix}{test}")).collect::<Vec<_>>().join(" | ");
        (text, if states.len() == 1 { Binding::Atom } else { Binding::Or })
    }

    fn junction(self, operands: &[Expr], sign: &str, binding: Binding) -> Text {
        if operands.is_empty() {
            return self.constant(Value::bool(binding == Binding::And));
        }
        (operands.iter().map(|operand| self.within(operand, binding)).collect::<Vec<_>>().join(sign), binding)
    }

    fn binary(self, operator: Operator, [left, right]: &[Expr; 2]) -> Text {
        let call = |name: &str| (format!("{name}({}, {})", self.value(left), self.value(right)), Binding::Atom);
        let (binding, left_least, right_least) = match operator {
            _ if operator.is_function() => return call(operator.sign()),
            Operator::Divide if self.is_in_weight => return call(&self.naming.quotient),
            Operator::Subtract if *left == Expr::integer(0) => {
                return (format!("-{}", self.value_within(right, Binding::Atom)), Binding::Negative);
            }
            // A bare `2 ^ n` is taken for a mistyped power.
            Operator::Xor if [2, 10].map(Expr::integer).contains(left) => {
                return (
                    format!("({}) ^ {}", self.value(left), self.value_within(right, Binding::Product)),
                    Binding::Sum,
                );
            }
            Operator::Add | Operator::Subtract | Operator::Xor => (Binding::Sum, Binding::Sum, Binding::Product),
            Operator::Multiply
            | Operator::Divide
            | Operator::Remainder
            | Operator::ShiftLeft
            | Operator::ShiftRight => (Binding::Product, Binding::Product, Binding::Negative),
            _ => (Binding::Comparison, Binding::Sum, Binding::Sum),
        };
        let (left, right) = (self.value_within(left, left_least), self.value_within(right, right_least));
        (format!("{left} {} {right}", operator.sign()), binding)
    }

    /// A chain of `+` is as deep as it is long, so a long one is cut into groups, to stay within the limit on depth.
    fn sum(self, terms: &[Expr]) -> Text {
        const LONGEST_CHAIN: usize = 50;
        let term = |term: &Expr| match self.model.type_of(term) {
            Type::Bool => format!("(if {} then 1 else 0)", self.within(term, Binding::Or)),
            _ => self.value_within(term, Binding::Product),
        };
        let mut terms: Vec<String> = terms.iter().map(term).collect();
        while terms.len() > LONGEST_CHAIN {
            let mut groups = terms.chunks(LONGEST_CHAIN).map(|group| group.join(" + "));
            terms = groups.next().into_iter().chain(groups.map(|group| format!("({group})"))).collect();
        }
        (terms.join(" + "), Binding::Sum)
    }

    fn select(self, lookup: &Arc<Lookup>, indices: &[Expr]) -> String {
        let pattern = match &lookup.origin {
            Origin::Table(_) => operand(self.naming.table(lookup)) + &format!("[{HOLE}]").repeat(indices.len()),
            Origin::Family(pieces) => self.family(&pieces.join(HOLE), &lookup.entries[0].1),
        };
        let mut pieces = pattern.split(HOLE);
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for (index, piece) in indices.iter().zip(pieces) {
            text += &self.value(index);
            text += piece;
        }
        text
    }

    /// A family's pattern is the plain text that it had where it was written, such as `Diner[_].tries` or `tries[_]`.
    /// One of its members shows which automaton that was, and where the automaton's name ends.
    fn family(self, pattern: &str, member: &Expr) -> String {
        let (owner, name, is_local) = match member {
            &Expr::Variable(id) => {
                let owner = self.model.variable(id).owner;
                (owner, Some(self.naming.variable(self.model, id)), owner == self.home)
            }
            Expr::In(automaton, _) => (Some(*automaton), None, false),
            _ => unreachable!("a family holds variables or states"),
        };
        let owner_name = owner.and_then(|owner| self.model.automaton(owner).name.as_deref());
        let (prefix, own) = match owner_name.and_then(|owner| split_owner(pattern, owner)) {
            Some((owner, own)) => (format!("{}.", with_holes(owner, stem(owner))), own),
            None => (self.prefix(owner.filter(|_| !is_local)), pattern),
        };
        prefix + &with_holes(own, stem(name.as_deref().unwrap_or(own)))
    }
}

/// `Diner[_].tries` as `Diner[_]` and `tries`, if it starts with a name like this automaton's.
fn split_owner<'a>(pattern: &'a str, automaton: &str) -> Option<(&'a str, &'a str)> {
    let mut rest = pattern.strip_prefix(stem(automaton))?;
    while rest.starts_with('[') {
        rest = rest.split_once(']')?.1;
    }
    Some((&pattern[..pattern.len() - rest.len()], rest.strip_prefix('.')?))
}

/// The pattern with this stem, and with quotes around the stem and the indices that need them.
fn with_holes(pattern: &str, new_stem: &str) -> String {
    let mut text = literal(new_stem).into_owned();
    for index in pattern.split('[').skip(1).map(|index| index.strip_suffix(']').unwrap_or(index)) {
        let is_plain = index == HOLE || index == "true" || index == "false" || index.parse::<i64>().is_ok();
        text += &format!("[{}]", if is_plain { index.into() } else { operand(index) });
    }
    text
}

/// Without a point, a number must fit 64 bits.
pub fn decimal(number: f64) -> String {
    if number < 1e18 { number.to_string() } else { format!("{number}.0") }
}

fn parenthesised((text, binding): Text, least: Binding) -> String {
    if binding < least { format!("({text})") } else { text }
}
