//! The warnings about what a format cannot hold.

use crate::diagnostic::{Code, Diagnostic};
use crate::model::Model;
use crate::source::Span;

pub fn loss(span: Span, message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::LostInConversion, span, message).help(help)
}

/// For a format without controllability. Nothing is lost if all events are alike.
pub fn lost_controllability(model: &Model, format: &str) -> Option<Diagnostic> {
    let with_flag = |wanted| model.events.iter().find(|event| event.controllable == Some(wanted));
    let (uncontrollable, _) = (with_flag(false)?, with_flag(true)?);
    let message = format!("{format} does not say which events are controllable");
    Some(loss(uncontrollable.span, message, "no verdict depends on it; keep the original for supervisor synthesis"))
}
