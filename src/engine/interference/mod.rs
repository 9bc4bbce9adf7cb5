//! Decides noninterference: whether all values of the secret have the same observations.

mod equivalence;

use super::answer::{Leak, Stop};
use super::opacity::{Choice, HEAD_START};
use super::schedule::{Entrant, race};
use super::symbolic;
use crate::base::budget::{Budget, Limit};
use crate::model::{Model, StartClass, ValuePart, View};

/// An observation that some run shows whose start agrees with the class on the `except` part, and none of the class.
pub struct Exclusion {
    pub leak: Leak,
    pub excluded: StartClass,
}

pub struct Decision {
    /// `None` if noninterference holds.
    pub exclusion: Option<Exclusion>,
    pub method: &'static str,
    pub work: u64,
}

pub fn decide(
    model: &Model,
    view: View,
    released: &[ValuePart],
    choice: Choice,
    threads: usize,
    budget: &Budget,
) -> Result<Decision, Stop> {
    let explicit = |budget: &Budget| {
        let before = budget.spent();
        let exclusion = equivalence::compare_classes(model, view, released, budget)?;
        Ok(Decision { exclusion, method: "explicit", work: budget.spent() - before })
    };
    let symbolic = |budget: &Budget| {
        let (answer, start) = symbolic::noninterference(model, view, released, budget)?;
        let excluded = start.and_then(|start| StartClass::of(&start, model.secret(view.secret), released));
        let exclusion = answer.leak().map(|leak| Exclusion {
            leak: leak.clone(),
            excluded: excluded.expect("a leak names a start that counts"),
        });
        Ok(Decision { exclusion, method: "symbolic", work: answer.work })
    };
    match choice {
        Choice::Explicit => explicit(budget),
        Choice::Symbolic => symbolic(budget),
        Choice::Modular => Err(Limit::Method.into()),
        Choice::Auto => {
            let entrants = [
                Entrant { name: "explicit", handicap: 0, run: &explicit },
                Entrant { name: "symbolic", handicap: HEAD_START, run: &symbolic },
            ];
            race(&entrants, |decision| decision.exclusion.is_some(), threads, budget)
        }
    }
}
