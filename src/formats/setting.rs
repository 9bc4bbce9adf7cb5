//! What a reader is given.

use std::sync::Arc;

use super::refusal::Result;
use crate::diagnostic::Diagnostic;
use crate::source::{SourceFile, Span};

pub struct Setting<'a> {
    pub file: &'a SourceFile,
    pub neighbours: &'a mut Neighbours<'a>,
    pub constants: &'a [GivenConstant],
    pub warnings: Vec<Diagnostic>,
}

/// Opens the file of this name beside the one that is being read. A failure is blamed on the span.
pub type Neighbours<'a> = dyn FnMut(&str, Span) -> Result<Arc<SourceFile>> + 'a;

/// `--const NAME=VALUE`.
pub struct GivenConstant {
    pub name: String,
    pub value: String,
    pub span: Span,
}
