//! What a reader is given.

use std::sync::Arc;

use super::foreign::Foreign;
use super::refusal::Result;
use crate::base::budget::{Budget, Limit};
use crate::diagnostic::Diagnostic;
use crate::model::Expr;
use crate::source::{SourceFile, Span};

pub struct Setting<'a> {
    pub file: &'a SourceFile,
    pub expense: Expense<'a>,
    pub neighbours: &'a mut Neighbours<'a>,
    pub constants: &'a [GivenConstant],
    /// For the searches that prove a net's bounds.
    pub budget: &'a Budget,
    pub can_reach: &'a CanReach<'a>,
    pub warnings: Vec<Diagnostic>,
}

/// Takes work, in the budget's units, and bytes from the budget of loading.
#[derive(Clone, Copy)]
pub struct Expense<'a>(pub &'a dyn Fn(u64, u64) -> std::result::Result<(), Limit>);

impl Expense<'_> {
    /// For reading this many states, transitions or parts of expressions.
    pub fn add(self, items: u64) -> Result<()> {
        Ok(self.0(items.saturating_mul(10), items.saturating_mul(16))?)
    }
}

/// Opens the file of this name beside the one that is being read. A failure is blamed on the span.
pub type Neighbours<'a> = dyn FnMut(&str, Span) -> Result<Arc<SourceFile>> + 'a;

/// Whether a run of the model gets to a state where the condition holds. [`Limit::Method`] if nothing can tell.
pub type CanReach<'a> = dyn Fn(Foreign, &Expr) -> std::result::Result<bool, Limit> + 'a;

/// `--const NAME=VALUE`.
pub struct GivenConstant {
    pub name: String,
    pub value: String,
    pub span: Span,
}
