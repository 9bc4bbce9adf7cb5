//! What a transition does beside moving its automaton.

use rustc_hash::FxHashMap;

use crate::model::{Expr, NewValue, Rule};

/// A conjunct of a guard, or an update.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Effect<'m> {
    Guard(&'m Expr),
    Update { place: &'m Expr, value: &'m NewValue },
}

impl<'m> Effect<'m> {
    pub fn all_of(rule: &'m Rule) -> impl Iterator<Item = Self> {
        let updates = rule.updates.iter().map(|it| Self::Update { place: &it.place, value: &it.value });
        rule.guard.conjuncts().into_iter().map(Self::Guard).chain(updates)
    }

    pub fn expressions(self) -> impl Iterator<Item = &'m Expr> {
        let (first, second) = match self {
            Self::Guard(condition) => (condition, None),
            Self::Update { place, value } => (place, value.expr()),
        };
        [first].into_iter().chain(second)
    }
}

/// Each effect of the rules once, and whether all of them have it.
pub fn distinct_effects<'m>(rules: &[&'m Rule]) -> Vec<(Effect<'m>, bool)> {
    // How many of the rules have it, counted from the first and until one does not.
    let (mut streaks, mut order) = (FxHashMap::default(), Vec::new());
    for (index, rule) in rules.iter().enumerate() {
        for effect in Effect::all_of(rule) {
            let streak = streaks.entry(effect).or_insert_with(|| {
                order.push(effect);
                0
            });
            if *streak == index {
                *streak += 1;
            }
        }
    }
    order.into_iter().map(|effect| (effect, streaks[&effect] == rules.len())).collect()
}
