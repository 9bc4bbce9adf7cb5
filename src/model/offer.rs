//! What one automaton can do on one event in one state.

use std::cell::Cell;

use smallvec::SmallVec;

use super::automaton::Transition;
use super::expression::Expr;
use super::id::{AutomatonId, EventId, StateId, VariableId};
use super::interval::Bounds;
use super::rule::{NewValue, Rule};
use super::state::Valuation;
use super::whole::Model;
use crate::base::budget::{Budget, Limit, Meter};

/// One way in which one automaton can take an event.
pub struct Offer<'m> {
    pub target: StateId,
    pub writes: Writes<'m>,
    pub rule: Option<&'m Rule>,
}

pub type Offers<'m> = SmallVec<[Offer<'m>; 4]>;

/// Each variable once, sorted.
pub type Writes<'m> = SmallVec<[Write<'m>; 2]>;

/// The values that a variable may get: those from `low` to `high` that meet the conditions. `low` is one of them.
#[derive(Clone)]
pub struct Write<'m> {
    pub variable: VariableId,
    pub low: i64,
    pub high: i64,
    /// One for each `some` that writes it.
    conditions: Vec<&'m Expr>,
}

/// The state before a step. It counts each read of it as work, so a large guard is paid for by its size.
pub struct SourceState<'a, 'm, V> {
    model: &'m Model,
    state: &'a V,
    budget: &'a Budget,
    candidate: Cell<i64>,
    reads: Cell<u64>,
}

impl<V: Valuation> Valuation for SourceState<'_, '_, V> {
    #[inline]
    fn location(&self, automaton: AutomatonId) -> StateId {
        self.reads.update(|reads| reads + 1);
        self.state.location(automaton)
    }

    #[inline]
    fn value(&self, variable: VariableId) -> i64 {
        self.reads.update(|reads| reads + 1);
        self.state.value(variable)
    }

    fn candidate(&self) -> i64 {
        self.reads.update(|reads| reads + 1);
        self.candidate.get()
    }
}

impl<'a, 'm, V: Valuation> SourceState<'a, 'm, V> {
    pub fn new(model: &'m Model, state: &'a V, budget: &'a Budget) -> Self {
        Self { model, state, budget, candidate: Cell::new(0), reads: Cell::new(0) }
    }

    /// Charges the work, and the reads since the last time.
    #[inline]
    pub fn spend(&self, work: usize) -> Result<(), Limit> {
        self.budget.spend(work as u64 + self.reads.take())
    }

    /// Adds the automaton's offers. A monitor that has no move offers to stay.
    #[inline]
    pub fn add_offers(&self, id: AutomatonId, event: EventId, offers: &mut Offers<'m>) -> Result<(), Limit> {
        let (automaton, location, before) = (self.model.automaton(id), self.location(id), offers.len());
        for step in automaton.moves_on(location, event) {
            offers.push(Offer { target: step.target, writes: Writes::new(), rule: None });
        }
        for rule in automaton.rules_on(location, event) {
            self.spend(1)?;
            if let Some(writes) = self.writes(rule)? {
                offers.push(Offer { target: rule.target.unwrap_or(location), writes, rule: Some(rule) });
            }
        }
        if automaton.is_monitor && offers.len() == before {
            offers.push(Offer { target: location, writes: Writes::new(), rule: None });
        }
        Ok(())
    }

    /// The weight of each of an automaton's offers as a fraction, or `None` for a repeat that does not count.
    pub fn weights(&self, id: AutomatonId, event: EventId, offers: &[Offer]) -> Vec<Option<(f64, f64)>> {
        let (automaton, source) = (self.model.automaton(id), self.location(id));
        let (mut weights, mut has_bare_loop) = (SmallVec::<[Option<f64>; 4]>::new(), false);
        for offer in offers {
            let written = match offer.rule {
                Some(rule) if rule.is_bare() => None,
                Some(rule) => Some(rule.weight.as_ref().map_or(1.0, |weight| weight.value(self))),
                None => automaton.weight_of(Transition { source, event, target: offer.target }),
            };
            // Plain moves have no repeats, so only a bare `on` can be one.
            let is_bare_loop = written.is_none() && offer.target == source;
            weights.push(if is_bare_loop && has_bare_loop { None } else { written.or(Some(1.0)) });
            has_bare_loop |= is_bare_loop;
        }
        // A monitor never changes a chance, so its moves weigh 1 together.
        let denominator = if automaton.is_monitor { weights.iter().flatten().sum() } else { 1.0 };
        weights.iter().map(|weight| weight.map(|weight| (weight, denominator))).collect()
    }

    /// `None` if the guard does not hold, or the move is undefined.
    fn writes(&self, rule: &'m Rule) -> Result<Option<Writes<'m>>, Limit> {
        if !rule.guard.holds(self) {
            return Ok(None);
        }
        let mut writes = Writes::new();
        for update in rule.updates.iter() {
            let Ok(variable) = update.place.place(self) else { return Ok(None) };
            let (low, high, conditions) = match &update.value {
                NewValue::Any => (i64::MIN, i64::MAX, Vec::new()),
                NewValue::Exactly(value) => match value.value(self) {
                    Some(number) => (number, number, Vec::new()),
                    None => return Ok(None),
                },
                NewValue::Such { domain, condition } => (domain.low, domain.high, vec![condition]),
            };
            let own = self.model.variable(variable).domain;
            let write = Write { variable, low: low.max(own.low), high: high.min(own.high), conditions };
            if !self.merge(&mut writes, &write)? {
                return Ok(None);
            }
        }
        Ok(Some(writes))
    }

    /// Adds a write, and says whether some value suits both it and any earlier write to its variable.
    pub fn merge(&self, writes: &mut Writes<'m>, new: &Write<'m>) -> Result<bool, Limit> {
        self.spend(1)?;
        let position = writes.partition_point(|write| write.variable < new.variable);
        match writes.get_mut(position).filter(|write| write.variable == new.variable) {
            Some(earlier) => {
                (earlier.low, earlier.high) = (earlier.low.max(new.low), earlier.high.min(new.high));
                earlier.conditions.extend(&new.conditions);
            }
            None => writes.insert(position, new.clone()),
        }
        let write = &mut writes[position];
        let Some(first) = self.first_value(write, write.low)? else { return Ok(false) };
        write.low = first;
        Ok(true)
    }

    pub fn permits(&self, write: &Write, number: i64) -> bool {
        self.candidate.set(number);
        (write.low..=write.high).contains(&number) && write.conditions.iter().all(|condition| condition.holds(self))
    }

    /// The least value of the write that is greater than this one.
    #[inline]
    pub fn next_value(&self, write: &Write, number: i64) -> Result<Option<i64>, Limit> {
        if number < write.high { self.first_value(write, number + 1) } else { Ok(None) }
    }

    /// All values of the write, or `None` if they are several and the variable's whole domain.
    pub fn values(&self, write: &Write, meter: &mut Meter) -> Result<Option<Vec<i64>>, Limit> {
        let own = self.model.variable(write.variable).domain;
        if write.conditions.is_empty() && (write.low, write.high) == (own.low, own.high) && own.low < own.high {
            return Ok(None);
        }
        let mut values = vec![write.low];
        while let Some(next) = self.next_value(write, values[values.len() - 1])? {
            meter.grow(size_of::<i64>())?;
            values.push(next);
        }
        Ok(Some(values))
    }

    /// The least value of the write from `start` on. After some tries it skips whole intervals in which a condition
    /// is false, so that `some(v in 0..4000000000: v == x)` is quick.
    #[inline]
    fn first_value(&self, write: &Write, start: i64) -> Result<Option<i64>, Limit> {
        if write.conditions.is_empty() {
            return Ok((start <= write.high).then_some(start));
        }
        const TRIES: i64 = 256;
        let (mut intervals, mut bounds) = (vec![(start, write.high)], None);
        while let Some((low, high)) = intervals.pop() {
            let last_try = high.min(low.saturating_add(TRIES));
            for number in low..=last_try {
                self.spend(1)?;
                if self.permits(write, number) {
                    return Ok(Some(number));
                }
            }
            if last_try < high {
                let bounds = bounds.get_or_insert_with(|| Bounds::at(self.model, self));
                let middle = last_try.midpoint(high);
                for half in [(middle + 1, high), (last_try + 1, middle)].into_iter().filter(|half| half.0 <= half.1) {
                    bounds.candidate = half;
                    if write.conditions.iter().all(|condition| bounds.estimate(condition).may_be(1)) {
                        intervals.push(half);
                    }
                }
            }
        }
        Ok(None)
    }
}
