//! Finds a view of a given cost that no lesson rules out: a hitting set, by branch and bound.

use fixedbitset::FixedBitSet;

use super::choices::Choices;
use super::lesson::Lesson;
use crate::base::budget::{Budget, Limit};
use crate::fix::looks::{Join, Looks};

pub enum Proposal {
    View(Looks),
    /// There is none at this cost, but there may be at a higher one.
    TooCheap,
    /// There is none at any cost.
    None,
}

/// The view also lacks some join of each of the `fatal` lists.
pub fn propose(
    choices: &Choices,
    lessons: &[Lesson],
    fatal: &[Vec<Join>],
    most_cost: usize,
    budget: &Budget,
) -> Result<Proposal, Limit> {
    let (joins, forbidden) = Default::default();
    Branch { choices, lessons, fatal, most_cost, budget, joins, forbidden }.extend(&choices.unchanged)
}

struct Branch<'a> {
    choices: &'a Choices,
    lessons: &'a [Lesson],
    fatal: &'a [Vec<Join>],
    most_cost: usize,
    budget: &'a Budget,
    /// Those that make the view at hand.
    joins: Vec<Join>,
    /// Every view with one of these was covered by an earlier branch.
    forbidden: Vec<Join>,
}

impl Branch<'_> {
    fn extend(&mut self, looks: &Looks) -> Result<Proposal, Limit> {
        self.budget.spend(((self.lessons.len() + self.fatal.len()) * (4 + self.joins.len())) as u64)?;
        if self.fatal.iter().any(|joins| joins.iter().all(|&join| looks.has(join))) {
            return Ok(Proposal::None);
        }
        let mut open: Vec<&Lesson> = self.lessons.iter().filter(|it| it.rules_out(looks, &self.joins)).collect();
        open.sort_by_key(|lesson| lesson.suspects.len());
        let Some(narrowest) = open.first() else { return Ok(Proposal::View(looks.clone())) };
        if narrowest.suspects.is_empty() {
            return Ok(Proposal::None);
        }
        if self.joins.len() + disjoint(&open).div_ceil(self.choices.suspects_per_join()) > self.most_cost {
            return Ok(Proposal::TooCheap);
        }
        let (mut result, forbidden_before) = (Proposal::None, self.forbidden.len());
        for join in self.choices.escapes(narrowest, looks) {
            self.budget.spend((self.choices.using.len() + self.forbidden.len()) as u64)?;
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
