//! What one leak teaches: a whole range of views that leak too.

use rustc_hash::FxHashSet;

use super::choices::Choices;
use super::trial::{Leak, Trials};
use crate::base::budget::Limit;
use crate::fix::looks::{Join, Looks};
use crate::model::Signal;

/// Rules out the views that tell apart all that `coarsest` does, and hide all of `needs_hidden`.
pub struct Lesson {
    pub coarsest: Looks,
    needs_hidden: Vec<Signal>,
    /// Each join that gets away from the lesson involves one of these signals. Sorted.
    pub suspects: Vec<Signal>,
}

impl Lesson {
    /// Rules out this view, and no other that costs as much or more.
    pub fn only(looks: Looks, choices: &Choices) -> Self {
        Self { suspects: choices.suspects(&looks), needs_hidden: looks.hidden(), coarsest: looks }
    }

    /// Makes a leaking view as coarse as it can be and still leak. The signals that the leak does not
    /// show are seldom to blame, so they go first.
    pub fn from_leak(start: &Looks, leak: Leak, choices: &Choices, trials: &mut Trials) -> Result<Self, Limit> {
        let shown_looks: FxHashSet<_> = leak.observation.iter().map(|&signal| start.of(signal)).collect();
        let firsts = choices.using.iter().filter(|&&signal| start.of(signal) == Some(signal));
        let (shown, unshown): (Vec<Signal>, Vec<Signal>) =
            firsts.partition(|&&first| shown_looks.contains(&Some(first)));
        let mut widening = Widening { trials, start, coarsest: start.clone(), needs_hidden: leak.needs_hidden };
        if choices.is_hiding {
            widening.absorb(&unshown, None)?;
            widening.absorb(&shown, None)?;
        } else {
            let mut left = [unshown, shown].concat();
            while let Some((&first, others)) = left.split_first() {
                left = widening.absorb(others, Some(first))?;
            }
        }
        let Widening { coarsest, needs_hidden, .. } = widening;
        Ok(Self { suspects: choices.suspects(&coarsest), coarsest, needs_hidden })
    }

    /// The joins are those that make the view.
    pub fn rules_out(&self, looks: &Looks, joins: &[Join]) -> bool {
        joins.iter().all(|&join| self.coarsest.has(join)) && self.needs_hidden.iter().all(|&it| looks.of(it).is_none())
    }
}

/// A lesson that is being made more general. It always rules out the view that it started from.
struct Widening<'t, 'a> {
    trials: &'t mut Trials<'a>,
    start: &'t Looks,
    coarsest: Looks,
    needs_hidden: Vec<Signal>,
}

impl Widening<'_, '_> {
    /// Makes as many of the signals look like the other as leave a leak, and returns the rest.
    /// Halving finds k of those among n in about k log n checks.
    fn absorb(&mut self, signals: &[Signal], other: Option<Signal>) -> Result<Vec<Signal>, Limit> {
        if signals.is_empty() {
            return Ok(Vec::new());
        }
        let wider = self.coarsest.with(signals.iter().map(|&signal| (signal, other)));
        match self.trials.leak(&wider) {
            Ok(Some(leak)) if leak.needs_hidden.iter().all(|&signal| self.start.of(signal).is_none()) => {
                (self.coarsest, self.needs_hidden) = (wider, leak.needs_hidden);
                return Ok(Vec::new());
            }
            Ok(_) => {}
            // A view that is too large to check only makes the lesson narrower.
            Err(Limit::Memory | Limit::Method) => return Ok(signals.to_vec()),
            Err(limit) => return Err(limit),
        }
        if signals.len() == 1 {
            return Ok(signals.to_vec());
        }
        let (first, second) = signals.split_at(signals.len() / 2);
        Ok([self.absorb(first, other)?, self.absorb(second, other)?].concat())
    }
}
