//! A model in another format, with a word on whatever that format cannot hold.

mod des;
mod faudes;
mod flat;
mod fsm;

use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::Model;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Des,
    Fsm,
    Gen,
}

/// The text, unless the model cannot be written at all. Losses are added to `diagnostics` as warnings.
pub fn write(model: &Model, target: Target, budget: &Budget, diagnostics: &mut Vec<Diagnostic>) -> Option<String> {
    let writer = match target {
        Target::Des => return Some(des::write(model, diagnostics)),
        Target::Fsm => fsm::write,
        Target::Gen => faudes::write,
    };
    let flat = flat::Flat::of(model, budget, diagnostics)?;
    Some(writer(flat, diagnostics))
}

fn loss(span: Span, message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::LostInConversion, span, message).help(help)
}
