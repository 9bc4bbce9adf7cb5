//! `check leakage`.

use super::{Checker, Detail, Method, Standing};
use crate::base::budget::{Budget, Limit, Usage};
use crate::engine::leakage::{self, Extra};
pub use crate::engine::leakage::{Bits, Figures, History, LikelyValue, Measurement, Shortfall, TellingOutcome};
use crate::model::{Entropy, LeakageCheck, Model, NoninterferenceCheck, Signal, View};

/// About 50 ms.
const BRIEF_WORK: u64 = 5_000_000;

pub struct Leakage {
    pub verdict: LeakageVerdict,
    pub measurement: Measurement,
    pub method: Option<Method>,
    pub usage: Usage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LeakageVerdict {
    /// The check has no bound, and its figure is known.
    Measured,
    Holds,
    Fails,
    Unknown(Shortfall),
}

impl Leakage {
    pub fn standing(&self, check: &LeakageCheck) -> Standing {
        match (self.verdict, check.heading.negated) {
            (LeakageVerdict::Unknown(_), _) => Standing::Unknown,
            (LeakageVerdict::Holds, true) | (LeakageVerdict::Fails, false) => Standing::Failed,
            _ => Standing::Passed,
        }
    }
}

pub fn measure(checker: &Checker, check: &LeakageCheck, detail: Detail) -> Leakage {
    let (model, budget) = (checker.spaces.model, &checker.spaces.budget);
    budget.begin_check();
    let started = budget.spent();
    let extra = if detail > Detail::Verdict { Extra::Attack } else { Extra::Nothing };
    let measurement = leakage::measure(model, check, extra, budget);
    let bits = measurement.figures.of(check.entropy);
    let answer = match (measurement.shortfall, check.most_bits) {
        (Some(Shortfall::NoStart), _) => None,
        (_, None) => bits.exactly().map(|_| LeakageVerdict::Measured),
        (_, Some(most)) => {
            bits.is_within(most).map(|holds| if holds { LeakageVerdict::Holds } else { LeakageVerdict::Fails })
        }
    };
    let unknown = || LeakageVerdict::Unknown(measurement.shortfall.expect("a search ends early only for a reason"));
    let method = answer.map(|_| Method::Entrant("beliefs", budget.spent() - started));
    Leakage { verdict: answer.unwrap_or_else(unknown), measurement, method, usage: budget.usage() }
}

/// A measurement with its `growth`, which has at least the point for no signal.
pub fn growth(model: &Model, check: &LeakageCheck, budget: &Budget) -> Result<Measurement, Limit> {
    let mut measurement = leakage::measure(model, check, Extra::Growth, budget);
    match measurement.shortfall {
        Some(Shortfall::Limit(limit)) => return Err(limit),
        _ if measurement.growth.is_empty() => measurement.growth.push([0.0; 2]),
        _ => {}
    }
    Ok(measurement)
}

/// A lower bound on the bits that leak where noninterference holds, if a brief search finds one above 0. It is on the
/// min-entropy leakage unless only Shannon's was found.
pub fn bits_found_briefly(model: &Model, check: &NoninterferenceCheck, budget: &Budget) -> Option<(Entropy, f64)> {
    let sights = &model.intruder(check.view.intruder).sights;
    let is_told_apart = |input| {
        let signal = model.intruder(check.view.intruder).sees(input);
        sights.iter().filter(|&&(_, own)| Some(own) == signal).count() == 1
    };
    // With an input that the intruder cannot tell from all other events, leakage has no meaning.
    if !model.event_names.iter().all(|(id, _)| model.events[id.index()].input.is_none() || is_told_apart(id)) {
        return None;
    }
    let (heading, view, released) = (check.heading.clone(), check.view, check.released.clone());
    let check = LeakageCheck { heading, view, released, entropy: Entropy::Min, most_bits: None, horizon: None };
    let measured = budget.within(BRIEF_WORK, || Ok(leakage::measure(model, &check, Extra::Nothing, budget)));
    let figures = measured.ok()??.figures;
    let found = |entropy| Some((entropy, figures.of(entropy))).filter(|(_, bits)| bits.is_within(0.0) == Some(false));
    found(Entropy::Min).or(found(Entropy::Shannon)).map(|(entropy, bits)| (entropy, bits.least))
}

/// The likeliest first values of the secret at the start and after each signal, as long as the observation has a
/// chance. If there are too many values to keep apart, each step has only the likeliest, and if even that takes long
/// there are no steps.
pub fn likeliest_values(
    model: &Model,
    view: View,
    observation: &[Signal],
    budget: &Budget,
) -> Result<Vec<Vec<LikelyValue>>, Limit> {
    for (most, work) in [(3, 4 * BRIEF_WORK), (1, 40 * BRIEF_WORK)] {
        match budget.within(work, || leakage::likeliest_values(model, view, observation, most, budget)) {
            Ok(None) | Err(Limit::Memory) => {}
            finished => return Ok(finished?.unwrap_or_default()),
        }
    }
    Ok(Vec::new())
}
