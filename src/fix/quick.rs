//! A hiding fix for an editor to offer.

use super::checker::Checker;
use super::fixer::fix;
use super::options::Options;
use super::outcome::{Change, Edit, Outcome};
use super::request::Means;
use super::text::{Rewriter, Source};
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
    let (model, checker) = (source.model, Checker::new(1, budget));
    let request = Options::new(Means::Hiding).request(model, model.checks.all(), Some(intruder), &checker).ok()?;
    let Outcome::Fixed(fix) = fix(&Rewriter { source, destination: None, budget }, &request, &checker) else {
        return None;
    };
    let Change::View(views) = &fix.change else { return None };
    let names = &model.intruder(intruder).signal_names;
    let signals = views.found[0].hidden().into_iter().map(|signal| names.name(signal).into()).collect();
    Some(QuickHiding { signals, edits: fix.own_patch().filter(|_| fix.is_best())?.edits.clone() })
}
