//! Decides noninterference: whether all values of the secret have the same observations.

mod equivalence;

use super::answer::{Leak, Stop};
use super::opacity::Choice;
use super::symbolic;
use super::two_methods::{Decided, race_both};
use crate::base::budget::Budget;
use crate::model::{Model, StartClass, ValuePart, View};

/// An observation that some run shows whose start agrees with the class on the `except` part, and none of the class.
pub struct Exclusion {
    pub leak: Leak,
    pub excluded: StartClass,
}

/// The result is `None` if noninterference holds.
pub fn decide(
    model: &Model,
    view: View,
    released: &[ValuePart],
    choice: Choice,
    threads: usize,
    budget: &Budget,
) -> Result<Decided<Option<Exclusion>>, Stop> {
    let explicit = |budget: &Budget| equivalence::compare_classes(model, view, released, budget);
    let symbolic = |budget: &Budget| {
        let (answer, start) = symbolic::noninterference(model, view, released, budget)?;
        let Some(leak) = answer.leak().cloned() else { return Ok(None) };
        let excluded = start.and_then(|start| StartClass::of(&start, model.secret(view.secret), released));
        Ok(Some(Exclusion { leak, excluded: excluded.expect("a leak names a start that counts") }))
    };
    race_both(model, [&explicit, &symbolic], |decided| decided.result.is_some(), choice, threads, budget)
}
