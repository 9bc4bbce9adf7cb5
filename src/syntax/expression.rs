//! Expressions as they are written. Whether a name is a number, a state or a variable is decided
//! while lowering.

use super::name::Name;
use super::operator::Operator;
use crate::source::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct Expression {
    pub kind: ExpressionKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExpressionKind {
    /// Numbers are names too.
    Name(IndexedName),
    /// `Automaton.name`.
    Member(Box<[IndexedName; 2]>),
    /// `A..B`: a domain, or a range of states.
    Range(Box<[Expression; 2]>),
    Not(Box<Expression>),
    Negative(Box<Expression>),
    All(Vec<Expression>),
    Any(Vec<Expression>),
    /// Two or more with commas between them.
    Alternatives(Vec<Expression>),
    /// Operators of one precedence, applied from left to right.
    Chain(Box<Expression>, Vec<(Operator, Expression)>),
    If(Box<[Expression; 3]>),
    Table(Vec<Expression>),
    Call(Name, Vec<Expression>),
    Fold(Fold, Box<Binders>, Box<Expression>),
}

/// A name and its indices, of which there may be none.
#[derive(Clone, Debug, PartialEq)]
pub struct IndexedName {
    pub name: Name,
    pub indices: Vec<Expression>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    All,
    Any,
    Count,
    Sum,
    /// It stands only alone after `:=`.
    Some,
}

/// `i in D, j in E if C`.
#[derive(Clone, Debug, PartialEq)]
pub struct Binders {
    pub indices: Vec<(Name, Expression)>,
    pub filter: Option<Expression>,
    pub span: Span,
}

impl From<Name> for IndexedName {
    fn from(name: Name) -> Self {
        Self { name, indices: Vec::new(), span: name.span }
    }
}

impl From<Name> for Expression {
    fn from(name: Name) -> Self {
        Self { kind: ExpressionKind::Name(name.into()), span: name.span }
    }
}

impl Expression {
    /// One expression as it is, and several as alternatives.
    pub fn alternatives(mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 {
            return parts.remove(0);
        }
        Self { span: parts[0].span.to(parts[parts.len() - 1].span), kind: ExpressionKind::Alternatives(parts) }
    }

    /// The digits before and after the point, if it has the form of a decimal such as `0.25`.
    pub fn decimal(&self, source: &str) -> Option<[Name; 2]> {
        let ExpressionKind::Member(names) = &self.kind else { return None };
        let is_digits = |part: &IndexedName| part.indices.is_empty() && part.name.is_number(source);
        names.iter().all(is_digits).then(|| [names[0].name, names[1].name])
    }

    /// The name, if it is one without indices.
    pub fn bare_name(&self) -> Option<Name> {
        match &self.kind {
            ExpressionKind::Name(indexed) if indexed.indices.is_empty() => Some(indexed.name),
            _ => None,
        }
    }
}
