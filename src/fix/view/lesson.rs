//! What one leak teaches: a whole range of views that leak too.

use super::trial::{Leak, Trials};
use crate::base::budget::Limit;
use crate::fix::looks::{Join, Looks};
use crate::model::Signal;

/// A view leaks if it tells apart all that `coarsest` does, and hides all of `needs_hidden`.
pub struct Lesson {
    pub coarsest: Looks,
    pub needs_hidden: Vec<Signal>,
    /// Each join that gets away from the lesson involves one of these signals.
    pub suspects: Vec<Signal>,
}

impl Lesson {
    pub fn rules_out(&self, looks: &Looks, joins: &[Join]) -> bool {
        joins.iter().all(|&join| self.coarsest.has(join)) && self.needs_hidden.iter().all(|&it| looks.of(it).is_none())
    }
}

/// What hiding and merging differ in.
pub trait Coarsening {
    /// The suspects that one join can involve.
    const SUSPECTS_PER_JOIN: usize;

    /// Makes a leaking view as coarse as it can be and still leak.
    fn widen(widening: &mut Widening, leak: &Leak) -> Result<(), Limit>;

    /// The suspects of a lesson with this coarsest view.
    fn suspects(coarsest: &Looks, using: &[Signal]) -> Vec<Signal>;

    /// The joins by which a view that the lesson rules out gets away from it.
    fn escapes(lesson: &Lesson, looks: &Looks, using: &[Signal]) -> Vec<Join>;

    /// The view with all that may be changed.
    fn everything(unchanged: &Looks, using: &[Signal]) -> Looks;
}

/// A lesson that is being made more general. It always rules out the view that it started from.
pub struct Widening<'t, 'a> {
    trials: &'t mut Trials<'a>,
    start: &'t Looks,
    coarsest: Looks,
    needs_hidden: Vec<Signal>,
}

pub fn learn<C: Coarsening>(
    trials: &mut Trials,
    start: &Looks,
    leak: &Leak,
    using: &[Signal],
) -> Result<Lesson, Limit> {
    let mut widening = Widening { trials, start, coarsest: start.clone(), needs_hidden: leak.needs_hidden.clone() };
    C::widen(&mut widening, leak)?;
    let Widening { coarsest, needs_hidden, .. } = widening;
    Ok(Lesson { suspects: C::suspects(&coarsest, using), coarsest, needs_hidden })
}

impl Widening<'_, '_> {
    /// The signals that stand for the others that may change: those that the leak does not show, and those that it does.
    pub fn unshown_and_shown(&self, leak: &Leak) -> (Vec<Signal>, Vec<Signal>) {
        let firsts = self.trials.using().iter().filter(|&signal| self.start.of(signal) == Some(signal));
        firsts.partition(|&first| leak.observation.iter().all(|&signal| self.start.of(signal) != Some(first)))
    }

    /// Makes as many of the signals look like the other as leave a leak, and returns the rest.
    /// Halving finds k of those among n in about k log n checks.
    pub fn absorb(&mut self, signals: &[Signal], other: Option<Signal>) -> Result<Vec<Signal>, Limit> {
        if signals.is_empty() {
            return Ok(Vec::new());
        }
        let wider = self.coarsest.with(signals.iter().map(|&signal| (signal, other)));
        match self.trials.run(&wider) {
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
