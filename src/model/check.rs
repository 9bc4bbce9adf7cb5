//! What a model asks about itself.

use super::expression::Expr;
use super::id::{IntruderId, SecretId};
use crate::base::property::Property;
use crate::source::{Span, spelled};

/// Which secret is kept from whom. The default is the unnamed one of each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct View {
    pub secret: SecretId,
    pub intruder: IntruderId,
}

#[derive(Clone, Debug)]
pub struct Check {
    pub label: Option<String>,
    pub negated: bool,
    pub property: Property,
    pub view: View,
    pub span: Span,
    /// The digits of K.
    pub bound: Option<Span>,
    /// Whether it came from the command line, so that its span is in no file.
    pub is_argument: bool,
    /// Its place among the checks of both kinds.
    pub position: usize,
}

/// `check reachable CONDITION`.
#[derive(Clone, Debug)]
pub struct ReachabilityCheck {
    pub label: Option<String>,
    pub negated: bool,
    pub condition: Expr,
    /// The condition as it is written, on one line.
    pub text: String,
    pub span: Span,
    pub is_argument: bool,
    /// Its place among the checks of both kinds.
    pub position: usize,
}

impl ReachabilityCheck {
    /// The check without its label and `not`, as `--check` takes it.
    pub fn question(&self) -> String {
        format!("reachable {}", self.text)
    }

    /// All that follows the word `check`.
    pub fn title(&self) -> String {
        title(self.label.as_deref(), self.negated, &self.question())
    }
}

pub(super) fn title(label: Option<&str>, negated: bool, question: &str) -> String {
    let label = label.map(|label| format!("{}: ", spelled(label))).unwrap_or_default();
    format!("{label}{}{question}", if negated { "not " } else { "" })
}
