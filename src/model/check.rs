//! What a model asks about itself.

use super::expression::Expr;
use super::id::{IntruderId, SecretId};
use super::secret::ValuePart;
use crate::base::property::Property;
use crate::source::Span;

/// Which secret is kept from whom. The default is the unnamed one of each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct View {
    pub secret: SecretId,
    pub intruder: IntruderId,
}

/// A model's checks, by kind.
#[derive(Clone, Default)]
pub struct Checks {
    pub opacity: Vec<OpacityCheck>,
    pub reachability: Vec<ReachabilityCheck>,
    pub noninterference: Vec<NoninterferenceCheck>,
    pub leakage: Vec<LeakageCheck>,
    pub diagnosability: Vec<DiagnosabilityCheck>,
    pub nonblocking: Vec<NonblockingCheck>,
}

/// What every kind of check has.
#[derive(Clone, Debug)]
pub struct Heading {
    pub label: Option<String>,
    pub negated: bool,
    pub span: Span,
    /// Whether it came from the command line, so that its span is in no file.
    pub is_argument: bool,
    /// Its place among the checks of all kinds.
    pub position: usize,
}

#[derive(Clone, Debug)]
pub struct OpacityCheck {
    pub heading: Heading,
    pub property: Property,
    pub view: View,
    /// The digits of K.
    pub bound: Option<Span>,
}

/// `check reachable CONDITION`.
#[derive(Clone, Debug)]
pub struct ReachabilityCheck {
    pub heading: Heading,
    pub condition: Expr,
    /// The condition as it is written, on one line.
    pub text: String,
}

#[derive(Clone)]
pub struct NoninterferenceCheck {
    pub heading: Heading,
    pub view: View,
    pub released: Released,
}

/// `except …`: what the intruder knows of the initial state from the start.
#[derive(Clone, Default)]
pub struct Released {
    /// With families written out. There are none without `except`.
    pub parts: Vec<ValuePart>,
    /// The list as it is written, on one line.
    pub text: String,
}

#[derive(Clone)]
pub struct LeakageCheck {
    pub heading: Heading,
    pub view: View,
    pub released: Released,
    pub entropy: Entropy,
    /// `<= BITS`. Without it the check is a question.
    pub most_bits: Option<f64>,
    /// `within STEPS`: the number of signals after which an outcome is cut.
    pub horizon: Option<u64>,
}

/// Which figure a check of leakage bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entropy {
    Min,
    Shannon,
}

#[derive(Clone)]
pub struct DiagnosabilityCheck {
    pub heading: Heading,
    pub fault: Expr,
    /// The fault as it is written, on one line.
    pub text: String,
    pub observer: IntruderId,
    pub deadline: Deadline,
}

/// How many signals after a fault the observer may still be in doubt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Deadline {
    Eventually,
    Within(u64),
    /// `within min`.
    Least,
}

#[derive(Clone)]
pub struct NonblockingCheck {
    pub heading: Heading,
    /// What must stay within reach: the condition, or else the secret `marked`.
    pub goal: Expr,
    /// The condition as it is written, on one line, if there is one.
    pub text: Option<String>,
}
