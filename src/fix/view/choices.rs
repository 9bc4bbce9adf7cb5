//! The views that a fix may choose from: all that hiding and merging differ in.

use std::collections::BTreeMap;

use super::lesson::Lesson;
use crate::fix::looks::{Join, Looks};
use crate::fix::request::{Means, Request};
use crate::model::{Model, Signal};

pub struct Choices {
    pub is_hiding: bool,
    pub unchanged: Looks,
    /// Sorted.
    pub using: Vec<Signal>,
}

impl Choices {
    pub fn new(model: &Model, request: &Request) -> Self {
        Self {
            is_hiding: request.means == Means::Hiding,
            unchanged: Looks::unchanged(model.intruder(request.intruder()).signal_names.len()),
            using: request.using.iter().collect(),
        }
    }

    /// The view with all changed that may be.
    pub fn coarsest(&self) -> Looks {
        self.unchanged.with(self.using.iter().map(|&signal| (signal, (!self.is_hiding).then(|| self.using[0]))))
    }

    /// Signals of which every join that the view lacks involves one: those that are still seen, or
    /// for merging all but the largest group.
    pub fn suspects(&self, looks: &Looks) -> Vec<Signal> {
        let mut sizes = BTreeMap::<_, usize>::new();
        for &signal in self.using.iter().filter(|_| !self.is_hiding) {
            *sizes.entry(looks.of(signal)).or_default() += 1;
        }
        let largest = sizes.into_iter().max_by_key(|&(_, size)| size).and_then(|(look, _)| look);
        self.using.iter().copied().filter(|&signal| looks.of(signal) != largest).collect()
    }

    pub fn suspects_per_join(&self) -> usize {
        if self.is_hiding { 1 } else { 2 }
    }

    /// The joins by which a view that the lesson rules out gets away from it.
    pub fn escapes(&self, lesson: &Lesson, looks: &Looks) -> impl Iterator<Item = Join> {
        let is_first = |signal: &Signal| looks.of(*signal) == Some(*signal);
        let partners = if self.is_hiding { &[][..] } else { &self.using };
        lesson.suspects.iter().copied().filter(is_first).flat_map(move |suspect| {
            let is_repeat = move |other: &Signal| *other < suspect && lesson.suspects.binary_search(other).is_ok();
            let others = partners.iter().copied().filter(is_first).filter(move |other| !is_repeat(other)).map(Some);
            let joins = self.is_hiding.then_some(None).into_iter().chain(others).map(move |other| (suspect, other));
            joins.filter(|&join| !lesson.coarsest.has(join))
        })
    }
}
