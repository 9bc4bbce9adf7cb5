//! The interned form of a model: automata, variables, secrets, intruders, checks, and their product.

mod automaton;
mod check;
mod evaluate;
mod expression;
mod hazard;
mod id;
mod interval;
mod intruder;
mod names;
mod offer;
mod product;
mod question;
mod queue;
mod rule;
mod secret;
mod solve;
mod start_class;
mod state;
mod step;
mod system;
mod variable;
mod whole;

pub use automaton::{Automaton, Move, Transition};
pub use check::{
    Checks, Deadline, DiagnosabilityCheck, Entropy, Heading, LeakageCheck, NonblockingCheck, NoninterferenceCheck,
    OpacityCheck, ReachabilityCheck, Released, View,
};
pub use evaluate::Undefined;
pub use expression::{Expr, Indices, Lookup, Operator, Origin};
pub use hazard::{Hazard, HazardKind};
pub use id::{AutomatonId, Component, EnumerationId, EventId, IntruderId, SecretId, Signal, StateId, VariableId};
pub use interval::Bounds;
pub use intruder::Intruder;
pub use names::Names;
pub use question::Question;
pub use queue::Queue;
pub use rule::{Amount, NewValue, Rule, Update, Weight};
pub use secret::{Clause, Secret, SecretTest, SecretValue, ValuePart};
pub use solve::{Solution, Solver};
pub use start_class::StartClass;
pub use state::{State, Valuation};
pub use step::{Share, Stepper, Way};
pub use system::System;
pub use variable::{Domain, Enumeration, Type, Value, Variable};
pub use whole::{Event, Model};
