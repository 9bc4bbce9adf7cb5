//! A hiding fix for an editor to offer.

use super::fixer::Fixer;
use super::options::Options;
use super::outcome::{Change, Edit, Outcome};
use super::request::Means;
use super::text::Source;
use crate::base::budget::Budget;
use crate::model::IntruderId;

pub struct QuickHiding {
    /// The names of the signals to hide.
    pub signals: Vec<String>,
    /// To the text of the model's own file.
    pub edits: Vec<Edit>,
}

/// The fewest signals whose hiding makes all checks against the intruder pass, if they are found within the budget.
pub fn quick_hiding(source: Source, intruder: IntruderId, budget: &Budget) -> Option<QuickHiding> {
    let fixer = Fixer::new(source, None, 1, budget);
    let targets = fixer.targets(source.model.checks.opacity.clone(), Some(intruder));
    let request = Options::default().request(source.model, targets, Means::Hiding).ok()?;
    let Outcome::Fixed(fix) = fixer.fix(&request) else { return None };
    let Change::View(views) = &fix.change else { return None };
    let names = &source.model.intruder(intruder).signal_names;
    let signals = views.found[0].hidden().into_iter().map(|signal| names.name(signal).into()).collect();
    let is_best = fix.is_best();
    let patch = fix.mended?.patch.filter(|patch| patch.is_of_own_file && is_best)?;
    Some(QuickHiding { signals, edits: patch.edits })
}
