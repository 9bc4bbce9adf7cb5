//! Merging: some signals look alike. It moves no step, so a coarser view never leaks where a finer one does not.

use std::collections::BTreeMap;

use super::lesson::{Coarsening, Lesson, Widening};
use super::trial::Leak;
use crate::base::budget::Limit;
use crate::fix::looks::{Join, Looks};
use crate::model::Signal;

pub struct Merging;

impl Coarsening for Merging {
    const SUSPECTS_PER_JOIN: usize = 2;

    /// Each signal in turn takes in what it can of those that are left. The ones that the leak does
    /// not show go first, since merging them with each other leaves the leak as it is.
    fn widen(widening: &mut Widening, leak: &Leak) -> Result<(), Limit> {
        let (unshown, shown) = widening.unshown_and_shown(leak);
        let mut left = [unshown, shown].concat();
        while let Some((&first, others)) = left.split_first() {
            left = widening.absorb(others, Some(first))?;
        }
        Ok(())
    }

    /// All but the largest group.
    fn suspects(coarsest: &Looks, using: &[Signal]) -> Vec<Signal> {
        let mut sizes = BTreeMap::<_, usize>::new();
        for &signal in using {
            *sizes.entry(coarsest.of(signal)).or_default() += 1;
        }
        let largest = sizes.into_iter().max_by_key(|&(_, size)| size).and_then(|(look, _)| look);
        using.iter().copied().filter(|&signal| coarsest.of(signal) != largest).collect()
    }

    fn escapes(lesson: &Lesson, looks: &Looks, using: &[Signal]) -> Vec<Join> {
        let is_first = |signal: &&Signal| looks.of(**signal) == Some(**signal);
        let mut joins = Vec::new();
        for &suspect in lesson.suspects.iter().filter(is_first) {
            for &other in using.iter().filter(is_first) {
                let is_repeat = other < suspect && lesson.suspects.binary_search(&other).is_ok();
                if !is_repeat && !lesson.coarsest.has((suspect, Some(other))) {
                    joins.push((suspect, Some(other)));
                }
            }
        }
        joins
    }

    fn everything(unchanged: &Looks, using: &[Signal]) -> Looks {
        unchanged.with(using.iter().map(|&signal| (signal, Some(using[0]))))
    }
}
