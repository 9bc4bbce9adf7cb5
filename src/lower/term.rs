//! What an expression comes to once its names are resolved.

use std::sync::Arc;

use crate::model::{Domain, Expr, Lookup, Origin, Type, Value};

#[derive(Clone)]
pub enum Term {
    Value(Typed),
    Table(ConstantTable),
    Domain(Domain),
}

#[derive(Clone)]
pub struct Typed {
    pub expr: Expr,
    pub kind: Type,
    /// Its operators and operands, with shared parts counted each time that they are used.
    pub size: u64,
    pub depth: usize,
}

#[derive(Clone)]
pub struct ConstantTable {
    pub kind: Type,
    /// How many indices choose an entry.
    pub dimensions: usize,
    pub lookup: Arc<Lookup>,
}

impl Term {
    /// A value becomes a constant of its type. Shared parts would else make an expression of exponential size.
    pub fn reduced_to_type(self) -> Self {
        match self {
            Self::Value(typed) if typed.size > 1 => Value { kind: typed.kind, number: 0 }.into(),
            other => other,
        }
    }
}

impl Typed {
    pub fn leaf(expr: Expr, kind: Type) -> Self {
        Self { expr, kind, size: 1, depth: 1 }
    }

    /// The expression that `build` makes of the operands.
    pub fn of(operands: Vec<Self>, kind: Type, build: impl FnOnce(Vec<Expr>) -> Expr) -> Self {
        let size = operands.iter().map(|operand| operand.size).fold(1, u64::saturating_add);
        let depth = 1 + operands.iter().map(|operand| operand.depth).max().unwrap_or(0);
        match build(operands.into_iter().map(|operand| operand.expr).collect()) {
            constant @ Expr::Constant(_) => Self::leaf(constant, kind),
            expr => Self { expr, kind, size, depth },
        }
    }
}

impl From<Value> for Typed {
    fn from(value: Value) -> Self {
        Self::leaf(Expr::Constant(value), value.kind)
    }
}

impl From<Value> for Term {
    fn from(value: Value) -> Self {
        Self::Value(value.into())
    }
}

impl ConstantTable {
    /// The table under this name, unless it has one.
    pub fn named(self, name: &str) -> Self {
        if !matches!(&self.lookup.origin, Origin::Table(own) if own.is_empty()) {
            return self;
        }
        let lookup = Lookup { origin: Origin::Table(name.into()), entries: self.lookup.entries.clone() };
        Self { lookup: lookup.into(), ..self }
    }
}
