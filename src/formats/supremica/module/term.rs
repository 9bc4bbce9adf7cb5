//! What an expression of a module comes to.

use std::rc::Rc;

use super::number::Number;
use crate::base::wording::code;
use crate::formats::refusal::{Refusal, Result, malformed};
use crate::model::{AutomatonId, Expr, Operator, VariableId};
use crate::source::Span;

#[derive(Clone)]
pub enum Term {
    Number(Number),
    Condition(Expr),
    Symbol(Symbol),
    Range(Range),
}

/// Something whose value is a name.
#[derive(Clone)]
pub enum Symbol {
    /// A name that stands for itself.
    Atom(Rc<str>),
    Variable(VariableId),
    /// The name of the state that it is in.
    Automaton(AutomatonId),
}

#[derive(Clone)]
pub enum Range {
    Integers(i64, i64),
    Atoms(Rc<[Rc<str>]>),
}

impl Range {
    pub fn len(&self) -> u64 {
        match *self {
            Self::Integers(low, high) if low > high => 0,
            Self::Integers(low, high) => high.abs_diff(low).saturating_add(1),
            Self::Atoms(ref atoms) => atoms.len() as u64,
        }
    }

    pub fn values(&self) -> Vec<Term> {
        match self {
            &Self::Integers(low, high) => (low..=high).map(|number| Term::Number(Number::of(number))).collect(),
            Self::Atoms(atoms) => atoms.iter().map(|atom| Term::Symbol(Symbol::Atom(atom.clone()))).collect(),
        }
    }
}

/// Supremica has no type of its own for truth: a condition is 0 or 1, and any number but 0 holds.
impl Term {
    pub fn number(self, span: Span) -> Result<Number> {
        match self {
            Self::Number(number) => Ok(number),
            Self::Condition(condition) => Ok(Number::choice(condition, Number::of(1), Number::of(0))),
            other => Err(other.mismatch("a number", span)),
        }
    }

    pub fn condition(self, span: Span) -> Result<Expr> {
        match self {
            Self::Condition(condition) => Ok(condition),
            Self::Number(number) => Ok(number.compare(Operator::NotEqual, Number::of(0))),
            other => Err(other.mismatch("a condition", span)),
        }
    }

    pub fn range(self, span: Span) -> Result<Range> {
        match self {
            Self::Range(range) => Ok(range),
            other => Err(other.mismatch("a range", span)),
        }
    }

    pub fn constant(self, span: Span) -> Result<i64> {
        self.number(span)?.constant().ok_or_else(|| not_constant(span))
    }

    /// As it stands between the brackets of a name.
    pub fn index(self, span: Span) -> Result<String> {
        match self {
            Self::Symbol(Symbol::Atom(atom)) => Ok(atom.to_string()),
            Self::Symbol(_) => Err(not_constant(span)),
            other => Ok(other.constant(span)?.to_string()),
        }
    }

    pub fn mismatch(&self, wanted: &str, span: Span) -> Refusal {
        let found = match self {
            Self::Number(_) => "a number".into(),
            Self::Condition(_) => "a condition".into(),
            Self::Symbol(Symbol::Atom(atom)) => format!("the name {}", code(atom)),
            Self::Symbol(Symbol::Variable(_)) => "a variable whose values are names".into(),
            Self::Symbol(Symbol::Automaton(_)) => "an automaton's state".into(),
            Self::Range(_) => "a range".into(),
        };
        malformed(span, format!("expected {wanted}, but this is {found}"), "correct the expression in Supremica")
    }
}

pub fn not_constant(span: Span) -> Refusal {
    let help = "an index, a range or a loop's condition cannot read a variable, or divide by zero";
    malformed(span, "this has no constant value", help)
}
