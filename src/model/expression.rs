//! Typed expressions over a model's state. Their parts are shared, so a clone is cheap.

use std::sync::Arc;

use smallvec::SmallVec;

use super::id::{AutomatonId, Component, StateId, VariableId};
use super::variable::{Type, Value};
pub use crate::syntax::Operator;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Constant(Value),
    Variable(VariableId),
    /// The automaton's state, as a value.
    Location(AutomatonId),
    /// The automaton is in one of these states, which are sorted.
    In(AutomatonId, SmallVec<[StateId; 4]>),
    Not(Arc<Expr>),
    /// These two are read from left to right, and stop at the first operand that settles them.
    All(Arc<[Expr]>),
    Any(Arc<[Expr]>),
    Binary(Operator, Arc<[Expr; 2]>),
    Abs(Arc<Expr>),
    /// The number of bits that are 1. It is undefined for a negative operand.
    Popcount(Arc<Expr>),
    /// Added from left to right. A condition counts as 0 or 1.
    Sum(Arc<[Expr]>),
    /// A condition, the value where it holds, and the value where it does not.
    If(Arc<[Expr; 3]>),
    /// The entry that these indices choose.
    Select(Arc<Lookup>, Arc<[Expr]>),
    /// Whether reading the operand fails. This itself never does.
    IsUndefined(Arc<Expr>),
    /// No event can happen.
    Deadlock,
    /// The operand, read in the state that a filter's output suggests.
    Shown(Arc<Expr>),
    /// The value that `some` is trying. It stands only in the condition of [`NewValue::Such`](super::NewValue::Such).
    Candidate(Type),
}

/// A table or a family, as far as indices that read variables choose from it.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Lookup {
    pub origin: Origin,
    /// Never empty, and sorted by their indices. Each is a constant, a variable or a test of states.
    pub entries: Vec<(Indices, Expr)>,
}

pub type Indices = SmallVec<[i64; 2]>;

#[derive(Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    /// The whole constant table of this name. Tables of different scopes may share one.
    Table(String),
    /// The text before, between and after the indices: `Diner[` and `].tries`.
    Family(Vec<String>),
}

impl Lookup {
    pub fn entry(&self, indices: &[i64]) -> Option<&Expr> {
        let position = self.entries.binary_search_by(|(own, _)| own[..].cmp(indices)).ok()?;
        Some(&self.entries[position].1)
    }

    /// The name that these indices spell, whether or not there is such an entry.
    pub fn name(&self, indices: &[String]) -> String {
        match &self.origin {
            Origin::Table(name) => format!("{name}[{}]", indices.join("][")),
            Origin::Family(pieces) => {
                let mut name = pieces[0].clone();
                for (index, piece) in indices.iter().zip(&pieces[1..]) {
                    name += index;
                    name += piece;
                }
                name
            }
        }
    }
}

impl Expr {
    pub const TRUE: Self = Self::Constant(Value::bool(true));
    pub const FALSE: Self = Self::Constant(Value::bool(false));

    pub fn integer(number: i64) -> Self {
        Self::Constant(Value::integer(number))
    }

    pub fn binary(operator: Operator, left: Self, right: Self) -> Self {
        Self::Binary(operator, Arc::new([left, right]))
    }

    pub fn at(automaton: AutomatonId, state: StateId) -> Self {
        Self::In(automaton, smallvec::smallvec![state])
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(Value::bool(value.number == 0)),
            Self::Not(inner) => (*inner).clone(),
            other => Self::Not(other.into()),
        }
    }

    /// The conjunction, without operands that make no difference.
    pub fn all(operands: impl IntoIterator<Item = Self>) -> Self {
        Self::junction(operands, Self::TRUE, Self::All)
    }

    /// The disjunction, without operands that make no difference.
    pub fn any(operands: impl IntoIterator<Item = Self>) -> Self {
        Self::junction(operands, Self::FALSE, Self::Any)
    }

    /// Operands before a decisive constant stay, since reading them may fail.
    fn junction(operands: impl IntoIterator<Item = Self>, neutral: Self, join: fn(Arc<[Self]>) -> Self) -> Self {
        let mut kept = Vec::new();
        for operand in operands {
            if operand == neutral {
                continue;
            }
            let is_decisive = matches!(operand, Self::Constant(_));
            kept.push(operand);
            if is_decisive {
                break;
            }
        }
        if kept.len() > 1 { join(kept.into()) } else { kept.pop().unwrap_or(neutral) }
    }

    /// This condition, but false where it is undefined, so that it can be negated and combined.
    pub fn or_false(&self) -> Self {
        if self.may_fail() { Self::all([self.is_undefined().negated(), self.clone()]) } else { self.clone() }
    }

    /// The condition that reading this fails.
    pub fn is_undefined(&self) -> Self {
        if self.may_fail() { Self::IsUndefined(self.clone().into()) } else { Self::FALSE }
    }

    /// Whether it has an operation that is undefined for some operands.
    pub fn may_fail(&self) -> bool {
        match self {
            Self::IsUndefined(_) => false,
            Self::Abs(_) | Self::Popcount(_) | Self::Sum(_) | Self::Select(..) => true,
            Self::Binary(operator, _) if operator.may_fail() => true,
            _ => self.operands().iter().any(Self::may_fail),
        }
    }

    pub fn constant(&self) -> Option<Value> {
        if let Self::Constant(value) = self { Some(*value) } else { None }
    }

    /// Its direct parts. Those of [`Self::Select`] are the indices, and not the entries.
    pub fn operands(&self) -> &[Self] {
        match self {
            Self::Constant(_) | Self::Variable(_) | Self::Location(_) | Self::In(..) => &[],
            Self::Deadlock | Self::Candidate(_) => &[],
            Self::Not(inner)
            | Self::Abs(inner)
            | Self::Popcount(inner)
            | Self::IsUndefined(inner)
            | Self::Shown(inner) => std::slice::from_ref(inner),
            Self::All(operands) | Self::Any(operands) | Self::Sum(operands) | Self::Select(_, operands) => operands,
            Self::Binary(_, operands) => &operands[..],
            Self::If(operands) => &operands[..],
        }
    }

    /// The same operation on other [operands](Self::operands). Nothing is folded.
    pub fn map_operands(&self, mut change: impl FnMut(&Self) -> Self) -> Self {
        match self {
            Self::Constant(_) | Self::Variable(_) | Self::Location(_) | Self::In(..) => self.clone(),
            Self::Deadlock | Self::Candidate(_) => self.clone(),
            Self::Not(inner) => Self::Not(change(inner).into()),
            Self::Abs(inner) => Self::Abs(change(inner).into()),
            Self::Popcount(inner) => Self::Popcount(change(inner).into()),
            Self::IsUndefined(inner) => Self::IsUndefined(change(inner).into()),
            Self::Shown(inner) => Self::Shown(change(inner).into()),
            Self::All(operands) => Self::All(operands.iter().map(change).collect()),
            Self::Any(operands) => Self::Any(operands.iter().map(change).collect()),
            Self::Sum(terms) => Self::Sum(terms.iter().map(change).collect()),
            Self::Select(lookup, indices) => Self::Select(lookup.clone(), indices.iter().map(change).collect()),
            Self::Binary(operator, operands) => Self::Binary(*operator, operands.each_ref().map(change).into()),
            Self::If(parts) => Self::If(parts.each_ref().map(change).into()),
        }
    }

    /// The same expression with other leaves, those among the members of a family included.
    pub fn map_leaves(&self, change: &mut impl FnMut(&Self) -> Self) -> Self {
        match self {
            Self::Select(lookup, indices) if let Origin::Family(pieces) = &lookup.origin => {
                let entries = lookup.entries.iter().map(|(own, entry)| (own.clone(), entry.map_leaves(change)));
                let lookup = Lookup { origin: Origin::Family(pieces.clone()), entries: entries.collect() };
                Self::Select(lookup.into(), indices.iter().map(|index| index.map_leaves(change)).collect())
            }
            _ if self.operands().is_empty() => change(self),
            _ => self.map_operands(|operand| operand.map_leaves(change)),
        }
    }

    /// Visits each automaton and variable that it may read, in the order of the source, with repeats.
    pub fn for_each_read(&self, visit: &mut impl FnMut(Component)) {
        match self {
            Self::Variable(variable) => visit(Component::Variable(*variable)),
            Self::Location(automaton) | Self::In(automaton, _) => visit(Component::Automaton(*automaton)),
            _ => {}
        }
        for operand in self.operands() {
            operand.for_each_read(visit);
        }
        if let Self::Select(lookup, _) = self
            && let Origin::Family(_) = lookup.origin
        {
            for (_, entry) in &lookup.entries {
                entry.for_each_read(visit);
            }
        }
    }

    /// The automata and variables that it may read, sorted.
    pub fn reads(&self) -> Vec<Component> {
        let mut components = Vec::new();
        self.for_each_read(&mut |component| components.push(component));
        components.sort_unstable();
        components.dedup();
        components
    }

    pub fn mentions_deadlock(&self) -> bool {
        matches!(self, Self::Deadlock) || self.operands().iter().any(Self::mentions_deadlock)
    }

    /// The operands of a conjunction, nested ones included, or else the expression alone.
    pub fn conjuncts(&self) -> Vec<&Self> {
        match self {
            Self::All(operands) => operands.iter().flat_map(Self::conjuncts).collect(),
            single => vec![single],
        }
    }

    /// The same for a disjunction.
    pub fn disjuncts(&self) -> Vec<&Self> {
        match self {
            Self::Any(operands) => operands.iter().flat_map(Self::disjuncts).collect(),
            single => vec![single],
        }
    }
}
