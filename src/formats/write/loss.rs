//! The warning about what a format cannot hold.

use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

pub fn loss(span: Span, message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::LostInConversion, span, message).help(help)
}
