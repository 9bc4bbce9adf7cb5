//! Hiding: the intruder no longer sees some signals.

use super::lesson::{Coarsening, Lesson, Widening};
use super::trial::Leak;
use crate::base::budget::Limit;
use crate::fix::looks::{Join, Looks};
use crate::model::Signal;

pub struct Hiding;

impl Coarsening for Hiding {
    const SUSPECTS_PER_JOIN: usize = 1;

    /// A signal that the leak does not show is seldom to blame, so those go first, and all at once.
    fn widen(widening: &mut Widening, leak: &Leak) -> Result<(), Limit> {
        let (unshown, shown) = widening.unshown_and_shown(leak);
        widening.absorb(&unshown, None)?;
        widening.absorb(&shown, None)?;
        Ok(())
    }

    fn suspects(coarsest: &Looks, using: &[Signal]) -> Vec<Signal> {
        using.iter().copied().filter(|&signal| coarsest.of(signal).is_some()).collect()
    }

    fn escapes(lesson: &Lesson, _: &Looks, _: &[Signal]) -> Vec<Join> {
        lesson.suspects.iter().map(|&signal| (signal, None)).collect()
    }

    fn everything(unchanged: &Looks, using: &[Signal]) -> Looks {
        unchanged.with(using.iter().map(|&signal| (signal, None)))
    }
}
