//! A part of the language as a small tree of its own, so that the oracle shares no code with `desc`.

use std::fmt;

use serde_json::json;

pub const COLOURS: [&str; 3] = ["red", "green", "blue"];

/// Every program defines `const N`, `type Index = 0..N - 1`, `type Colour`, `const table` and `let f(p)`.
#[derive(Clone)]
pub struct Program {
    pub size: i64,
    pub table: [i64; 3],
    pub function: Expr,
    pub events: Vec<Event>,
    pub variables: Vec<Variable>,
    pub initially: Option<Expr>,
    pub automata: Vec<Automaton>,
    pub secret: Secret,
    /// Whether a named intruder sees the events, in place of the default one.
    pub has_spy: bool,
    /// The events and families that `happened` may ask about.
    pub remembered: Vec<String>,
    pub reachability: Vec<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Integer(i64),
    Bool(bool),
    Colour(usize),
    /// The state `q0`, `q1` and so on of an automaton.
    State(usize),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Domain {
    Range(i64, i64),
    Index,
    Bool,
    Colour,
}

/// One event, or a family of them.
#[derive(Clone)]
pub struct Event {
    pub name: String,
    pub index: Option<Domain>,
    pub sight: Sight,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Sight {
    Hidden,
    Seen,
    /// Seen as `blur`, like all others of this kind.
    Blurred,
}

/// One variable, or one for each `Index`.
#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub is_family: bool,
    pub domain: Domain,
    pub first: Option<Value>,
}

#[derive(Clone)]
pub struct Automaton {
    pub name: String,
    /// It stands in `for i in Index`.
    pub is_replicated: bool,
    pub is_monitor: bool,
    /// With none, its transitions are `on` statements.
    pub states: usize,
    pub initial: Vec<usize>,
    pub variables: Vec<Variable>,
    pub transitions: Vec<Transition>,
}

#[derive(Clone)]
pub struct Transition {
    /// It stands in `for j in DOMAIN if CONDITION`.
    pub repeated: Option<(Domain, Option<Expr>)>,
    pub source: usize,
    pub event: Name,
    pub target: usize,
    pub guard: Option<Expr>,
    /// As it is written. No check of these programs heeds it.
    pub weight: Option<String>,
    pub updates: Vec<Update>,
}

#[derive(Clone)]
pub enum Update {
    Any(Reference),
    Exactly(Reference, Expr),
    /// `some(w in DOMAIN: CONDITION)`.
    Such(Reference, Domain, Expr),
    /// `all(NAME in Index: UPDATES)`.
    Each(String, Vec<Update>),
}

#[derive(Clone)]
pub enum Secret {
    Condition(Expr),
    ValueOf { parts: Vec<Expr>, among: usize, when: Option<Expr> },
}

#[derive(Clone)]
pub struct Name {
    pub base: String,
    pub index: Option<Box<Expr>>,
}

#[derive(Clone)]
pub enum Owner {
    TopLevel,
    Enclosing,
    Automaton(Name),
}

#[derive(Clone)]
pub struct Reference {
    pub owner: Owner,
    pub name: Name,
}

#[derive(Clone)]
pub enum Expr {
    Literal(Value),
    /// `N`, a loop's index or the function's parameter.
    Bound(String),
    Table(Box<Expr>),
    Call(Box<Expr>),
    Variable(Reference),
    InState(Owner, usize),
    /// Only as a part of `value of`.
    StateOf(Name),
    Happened(Name),
    Not(Box<Expr>),
    Negated(Box<Expr>),
    Abs(Box<Expr>),
    Popcount(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    If(Box<[Expr; 3]>),
    /// Over `Index`, with the name that it binds.
    Fold(Fold, String, Box<Expr>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Plus,
    Minus,
    Times,
    Divide,
    Remainder,
    Min,
    Max,
    Xor,
    BitAnd,
    BitOr,
    ShiftLeft,
    ShiftRight,
    Power,
}

#[derive(Clone, Copy)]
pub enum Fold {
    All,
    Any,
    Count,
    Sum,
}

impl Domain {
    pub fn values(self, size: i64) -> Vec<Value> {
        match self {
            Self::Range(first, last) => (first..=last).map(Value::Integer).collect(),
            Self::Index => (0..size).map(Value::Integer).collect(),
            Self::Bool => vec![Value::Bool(false), Value::Bool(true)],
            Self::Colour => (0..COLOURS.len()).map(Value::Colour).collect(),
        }
    }

    pub fn is_numeric(self) -> bool {
        matches!(self, Self::Range(..) | Self::Index)
    }
}

impl Value {
    pub fn json(self) -> serde_json::Value {
        match self {
            Self::Integer(number) => json!(number),
            Self::Bool(truth) => json!(truth),
            Self::Colour(_) | Self::State(_) => json!(self.to_string()),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Integer(number) => write!(out, "{number}"),
            Self::Bool(truth) => write!(out, "{truth}"),
            Self::Colour(colour) => write!(out, "{}", COLOURS[colour]),
            Self::State(state) => write!(out, "q{state}"),
        }
    }
}

impl Name {
    pub fn new(base: &str, index: Option<Expr>) -> Self {
        Self { base: base.into(), index: index.map(Box::new) }
    }
}

impl Expr {
    pub fn integer(number: i64) -> Self {
        Self::Literal(Value::Integer(number))
    }

    pub fn binary(operator: Operator, left: Self, right: Self) -> Self {
        Self::Binary(operator, left.into(), right.into())
    }
}
