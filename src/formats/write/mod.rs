//! A model in another format, with a warning for whatever that format cannot hold.

pub mod des;
mod faudes;
mod flat;
mod fsm;

pub use des::items;

use crate::base::budget::{Budget, Limit};
use crate::diagnostic::Diagnostic;
use crate::model::Model;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Target {
    Des,
    /// DESops and UMDES
    Fsm,
    /// `.fsm` for VEiP, which keeps the secret
    Veip,
    /// VEiP's probabilistic automata
    Pfa,
    /// libFAUDES
    Gen,
}

/// The text, or `None` after an error. Losses are added to `diagnostics` as warnings.
pub fn write(
    model: &Model,
    target: Target,
    budget: &Budget,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Option<String>, Limit> {
    if target == Target::Des {
        return des::write(model, budget, diagnostics).map(Some);
    }
    // Without weights, chances are written only where they are asked about, since most tools take the column amiss.
    let has_chances = target == Target::Pfa || model.has_chances() || !model.checks.leakage.is_empty();
    let Some(mut flat) = flat::Flat::of(model, has_chances && target != Target::Gen, budget, diagnostics)? else {
        return Ok(None);
    };
    let text = if target == Target::Gen { faudes::write(&mut flat) } else { fsm::write(&mut flat, target) };
    diagnostics.append(&mut flat.losses);
    text.map(Some)
}
