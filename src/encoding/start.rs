//! The initial states, without the conditions on constants that are too large to join.
//!
//! "These twenty values all differ" has no small diagram, though each of its conjuncts has. A condition on variables
//! that never change holds all along a run, so it commutes with every image. It can therefore be *deferred*: sets are
//! computed without it, and it is consulted only to learn whether a set is empty, by a search with backtracking.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;

use super::layout::{Bit, Slot};
use super::states::Encoding;
use crate::base::budget::Limit;
use crate::cluster::written_variables;
use crate::diagram::{Bdd, Diagrams, Level};
use crate::model::{Component, State};

/// The work, about 0.3 s, after which joining the conditions is given up.
const MOST_WORK_JOINED: u64 = 30_000_000;

pub struct Start {
    /// The initial states are those of these that meet every deferred condition.
    pub states: Bdd,
    pub deferred: Vec<Bdd>,
    variables: Vec<Constrained>,
}

/// A variable that deferred conditions read.
struct Constrained {
    levels: Vec<Level>,
    conditions: Vec<Bdd>,
}

impl Start {
    pub fn of(encoding: &Encoding) -> Result<Self, Limit> {
        let allowance = if encoding.model.initially.is_empty() { u64::MAX } else { MOST_WORK_JOINED };
        match encoding.diagrams.budget().within(allowance, || encoding.initial())? {
            Some(states) => Ok(Self { states, deferred: Vec::new(), variables: Vec::new() }),
            None => Self::deferring(encoding),
        }
    }

    /// Defers every condition that can be.
    pub fn deferring(encoding: &Encoding) -> Result<Self, Limit> {
        let is_written = written_variables(encoding.model);
        let is_constant = |read: &Component| matches!(read, Component::Variable(id) if !is_written[id.index()]);
        let (mut joined, mut deferred) = (vec![encoding.declared_initial()?], Vec::new());
        let mut by_variable = BTreeMap::<Component, Vec<Bdd>>::new();
        for conjunct in encoding.model.initially.iter().flat_map(|clause| clause.condition.conjuncts()) {
            let (reads, holds) = (conjunct.reads(), encoding.holds(conjunct)?);
            if reads.len() < 2 || !reads.iter().all(is_constant) {
                joined.push(holds);
                continue;
            }
            for variable in reads {
                by_variable.entry(variable).or_default().push(holds.clone());
            }
            deferred.push(holds);
        }
        let constrained =
            |(variable, conditions)| Constrained { levels: encoding.field(variable).levels(Slot::Real), conditions };
        let variables = by_variable.into_iter().map(constrained).collect();
        Ok(Self { states: encoding.diagrams.all(joined)?, deferred, variables })
    }

    /// All states of the set that meet the deferred conditions. It fails with [`Limit::Memory`] if their diagram is large.
    pub fn all_in(&self, diagrams: &Diagrams, set: &Bdd) -> Result<Bdd, Limit> {
        let join = || self.deferred.iter().try_fold(set.clone(), |set, condition| diagrams.and(&set, condition));
        diagrams.budget().within(MOST_WORK_JOINED, join)?.ok_or(Limit::Memory)
    }

    /// Some states of the set that meet the deferred conditions, if any do. Wished bits are tried first.
    ///
    /// The variables get their values one by one, and each value at once narrows down the variables after it. A variable
    /// that runs out of values goes to the front, once, so that the choices before it are not all tried in vain.
    pub fn some_in(&self, diagrams: &Diagrams, set: &Bdd, wish: impl Fn(Level) -> bool) -> Result<Bdd, Limit> {
        let mut order: Vec<usize> = (0..self.variables.len()).collect();
        let mut has_gone_first = FixedBitSet::with_capacity(order.len());
        // For each variable so far, the states with the values that it has not tried yet.
        let mut untried = vec![set.clone()];
        while let Some(states) = untried.pop() {
            let depth = untried.len();
            if states.is_false() {
                if (1..order.len()).contains(&depth) && !has_gone_first.put(order[depth]) {
                    order[..=depth].rotate_right(1);
                    untried = vec![set.clone()];
                }
                continue;
            }
            let Some(variable) = order.get(depth).map(|&index| &self.variables[index]) else { return Ok(states) };
            let path = diagrams.listing(&states)?.nearest(&wish);
            let truth = |level| path.binary_search_by_key(&level, |step| step.0).map_or(wish(level), |at| path[at].1);
            let value = |level| variable.levels.contains(&level).then(|| truth(level));
            let has_value = diagrams.cube(variable.levels.iter().map(|&level| (level, truth(level))).collect())?;
            let narrowed = variable.conditions.iter().map(|condition| diagrams.assign(condition, value));
            let narrowed = diagrams.and(&has_value, &diagrams.all(narrowed.collect::<Result<_, _>>()?)?)?;
            untried.extend([diagrams.and_not(&states, &has_value)?, diagrams.and(&states, &narrowed)?]);
        }
        Ok(diagrams.constant(false))
    }

    /// A state of the set that meets the deferred conditions, as [`Encoding::pick`] gives it.
    pub fn pick(&self, encoding: &Encoding, set: &Bdd, like: Option<&State>) -> Result<Option<State>, Limit> {
        let states = self.some_in(&encoding.diagrams, set, |level| encoding.wish(like, Bit::at(level)))?;
        if states.is_false() { Ok(None) } else { encoding.pick(&states, like).map(Some) }
    }
}
