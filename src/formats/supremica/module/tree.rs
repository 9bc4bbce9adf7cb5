//! A module as it is written, without its drawing.

use crate::model::Operator;
use crate::source::Span;

#[derive(Default)]
pub struct Module {
    pub constants: Vec<Constant>,
    pub events: Vec<EventDeclaration>,
    pub aliases: Vec<Repeated<Alias>>,
    pub components: Vec<Repeated<Component>>,
    /// The names of its states and of its enumerations' values. In an expression they stand for themselves.
    pub atoms: Vec<String>,
    /// The modules that it has instances of.
    pub needs: Vec<Name>,
}

#[derive(Clone)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// Whether an instance of the module can, or must, give a constant or an event another meaning.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Parameter {
    No,
    Optional,
    Required,
}

pub struct Constant {
    pub name: Identifier,
    pub parameter: Parameter,
    pub value: Expression,
}

pub struct EventDeclaration {
    pub name: Identifier,
    pub parameter: Parameter,
    pub kind: EventKind,
    pub hidden: Option<Span>,
    /// With any, it declares one event for each combination of indices.
    pub ranges: Vec<Expression>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EventKind {
    Controllable,
    Uncontrollable,
    /// It labels states, and never happens.
    Proposition,
}

pub struct Alias {
    pub name: Identifier,
    pub value: Expression,
}

/// An item of a list in which loops may stand.
pub enum Repeated<T> {
    Once(T),
    Foreach { index: Name, range: Expression, filter: Option<Expression>, body: Vec<Repeated<T>> },
}

pub type Labels = Vec<Repeated<Identifier>>;

pub enum Component {
    Automaton(Automaton),
    Variable(Variable),
    Instance(Instance),
}

pub struct Automaton {
    pub name: Identifier,
    pub is_property: bool,
    pub blocked: Labels,
    pub nodes: Vec<SimpleNode>,
    pub groups: Vec<GroupNode>,
    pub edges: Vec<Edge>,
}

pub struct SimpleNode {
    pub name: Name,
    pub is_initial: bool,
    pub propositions: Labels,
}

/// An edge from a group leaves each state in it.
pub struct GroupNode {
    pub name: Name,
    /// Nodes and other groups.
    pub members: Vec<Name>,
    pub propositions: Labels,
}

pub struct Edge {
    pub source: Name,
    pub target: Name,
    pub labels: Labels,
    pub guards: Vec<Expression>,
    pub actions: Vec<Action>,
}

pub struct Action {
    pub variable: Identifier,
    /// For `x += 1` and its like, this is `x + 1`.
    pub value: Expression,
    pub span: Span,
}

pub struct Variable {
    pub name: Identifier,
    pub range: Expression,
    pub initial: Expression,
    /// Each with its proposition.
    pub markings: Vec<(Identifier, Expression)>,
}

pub struct Instance {
    pub name: Identifier,
    pub module: Name,
    pub bindings: Vec<(Name, Expression)>,
}

/// `Robot[i].x` has two parts.
pub struct Identifier {
    pub parts: Vec<(String, Vec<Expression>)>,
    pub span: Span,
}

impl From<Name> for Identifier {
    fn from(Name { text, span }: Name) -> Self {
        Self { parts: vec![(text, Vec::new())], span }
    }
}

impl Identifier {
    /// Its name, if it has one part and no indices.
    pub fn simple(&self) -> Option<&str> {
        match &self.parts[..] {
            [(name, indices)] if indices.is_empty() => Some(name),
            _ => None,
        }
    }
}

pub struct Expression {
    pub kind: ExpressionKind,
    pub span: Span,
}

pub enum ExpressionKind {
    Integer(i64),
    Identifier(Identifier),
    Not(Box<Expression>),
    Negative(Box<Expression>),
    And(Box<[Expression; 2]>),
    Or(Box<[Expression; 2]>),
    /// Here `/` and `%` round towards zero, as in Java.
    Binary(Operator, Box<[Expression; 2]>),
    If(Box<[Expression; 3]>),
    Range(Box<[Expression; 2]>),
    Enumeration(Vec<String>),
    Events(Labels),
    /// The module is refused before this is evaluated.
    Unsupported,
}
