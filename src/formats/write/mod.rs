//! A model in another format, with a warning for whatever that format cannot hold.

pub mod des;
mod faudes;
mod flat;
mod fsm;
mod loss;

pub use des::items;

use crate::base::budget::Budget;
use crate::diagnostic::Diagnostic;
use crate::model::Model;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Des,
    Fsm,
    Veip,
    Gen,
}

/// The text, unless the model cannot be written at all. Losses are added to `diagnostics` as warnings.
pub fn write(model: &Model, target: Target, budget: &Budget, diagnostics: &mut Vec<Diagnostic>) -> Option<String> {
    let writer = match target {
        Target::Des => return Some(des::write(model, diagnostics)),
        Target::Fsm => fsm::write,
        Target::Veip => fsm::write_veip,
        Target::Gen => faudes::write,
    };
    let flat = flat::Flat::of(model, budget, diagnostics)?;
    Some(writer(flat, diagnostics))
}
