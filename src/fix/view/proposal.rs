//! Finds a view of a given cost that no lesson rules out: a hitting set, by branch and bound.

use std::marker::PhantomData;

use fixedbitset::FixedBitSet;

use super::lesson::{Coarsening, Lesson};
use crate::base::budget::{Budget, Limit};
use crate::fix::looks::{Join, Looks};
use crate::model::Signal;

pub enum Proposal {
    View(Looks),
    /// There is none at this cost, but there may be at a higher one.
    TooCheap,
    /// There is none at any cost.
    None,
}

pub fn propose<C: Coarsening>(
    unchanged: &Looks,
    lessons: &[Lesson],
    using: &[Signal],
    most_cost: usize,
    budget: &Budget,
) -> Result<Proposal, Limit> {
    let (joins, forbidden) = (Vec::new(), Vec::new());
    Search::<C> { lessons, using, most_cost, budget, joins, forbidden, means: PhantomData }.extend(unchanged)
}

struct Search<'a, C> {
    lessons: &'a [Lesson],
    using: &'a [Signal],
    most_cost: usize,
    budget: &'a Budget,
    /// Those that make the view at hand.
    joins: Vec<Join>,
    /// Every view with one of these was covered by an earlier branch.
    forbidden: Vec<Join>,
    means: PhantomData<C>,
}

impl<C: Coarsening> Search<'_, C> {
    fn extend(&mut self, looks: &Looks) -> Result<Proposal, Limit> {
        self.budget.check_time()?;
        let mut open: Vec<&Lesson> = self.lessons.iter().filter(|it| it.rules_out(looks, &self.joins)).collect();
        open.sort_by_key(|lesson| lesson.suspects.len());
        let Some(narrowest) = open.first() else { return Ok(Proposal::View(looks.clone())) };
        if narrowest.suspects.is_empty() {
            return Ok(Proposal::None);
        }
        if self.joins.len() + disjoint(&open).div_ceil(C::SUSPECTS_PER_JOIN) > self.most_cost {
            return Ok(Proposal::TooCheap);
        }
        let (mut result, forbidden_before) = (Proposal::None, self.forbidden.len());
        for join in C::escapes(narrowest, looks, self.using) {
            let wider = looks.with([join]);
            if self.forbidden.iter().any(|&join| wider.has(join)) {
                continue;
            }
            self.joins.push(join);
            match self.extend(&wider)? {
                found @ Proposal::View(_) => return Ok(found),
                Proposal::TooCheap => result = Proposal::TooCheap,
                Proposal::None => {}
            }
            self.joins.pop();
            self.forbidden.push(join);
        }
        self.forbidden.truncate(forbidden_before);
        Ok(result)
    }
}

/// Counts some lessons that have no suspect in common, each of which therefore needs one of its own.
fn disjoint(lessons: &[&Lesson]) -> usize {
    let (mut taken, mut count) = (FixedBitSet::new(), 0);
    for lesson in lessons {
        let suspects = lesson.suspects.iter().map(|signal| signal.index());
        if !suspects.clone().any(|suspect| taken.contains(suspect)) {
            taken.extend(suspects);
            count += 1;
        }
    }
    count
}
