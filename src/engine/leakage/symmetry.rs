//! Renames the values of a secret where the model treats them all alike.
//!
//! A PIN's digits are only copied and compared for equality, and each key has the same transitions. So swapping two
//! digits everywhere, in states and in events, gives the same model, and a belief tells as much as its renamed copy.
//! Each belief is renamed so that its values come in the order of the parts that they play in it. Then having ruled
//! out 3 and 7 is the same belief as having ruled out 0 and 1.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::channel::Channel;
use super::counters::readings;
use super::layout::Words;
use super::row::{Entry, Row};
use super::states::{ENDED, States};
use crate::base::budget::{Budget, Limit};
use crate::cluster::UnionFind;
use crate::model::{Amount, Component, Domain, Expr, Model, NewValue, Operator, Origin, Rule, Value, VariableId};

/// Each test reads the whole model.
const MOST_TESTED: usize = 16;

/// Variables whose values may be renamed, all in the same way.
pub struct Symmetry {
    positions: Vec<usize>,
    domain: Domain,
}

pub fn symmetries(states: &States, budget: &Budget) -> Result<Vec<Symmetry>, Limit> {
    let (prior, model, live) = (states.prior, &*states.prior.model, states.control.ever_live());
    let mut classes = classes(model);
    let class_of: Vec<usize> = (0..model.variables.len()).map(|variable| classes.find(variable)).collect();
    let is_candidate = |&id: &VariableId| {
        let position = prior.layout.position(id);
        prior.is_secret[position] && prior.layout.covers(&live, position) && model.variable(id).domain.len() > 2
    };
    let mut candidates: Vec<usize> = model.variable_ids().filter(is_candidate).map(|id| class_of[id.index()]).collect();
    candidates.sort_unstable();
    candidates.dedup();
    let mut symmetries = Vec::new();
    for class in candidates.into_iter().take(MOST_TESTED) {
        budget.spend(100 * model.transition_count() as u64)?;
        let (is_member, domain) = (class_of.iter().map(|&own| own == class).collect(), model.variables[class].domain);
        let positions: Vec<_> = model.variable_ids().filter(|id| class_of[id.index()] == class).collect();
        let positions: Vec<_> = positions.into_iter().map(|id| prior.layout.position(id)).collect();
        let is_plain = |&position: &usize| {
            prior.draws[position].is_uniform()
                && model.variables[position - model.automata.len()].domain == domain
                && !prior.layout.covers(&states.control.mask, position)
        };
        // Swapping the first two values and rotating all of them generate every renaming.
        let mut renaming = Renaming { is_member, domain, rotated: 1 };
        let [same, swapped, rotated] = [1, 2, domain.len()].map(|count| {
            renaming.rotated = count;
            renaming.fingerprint(states)
        });
        if positions.iter().all(is_plain) && same.is_some() && same == swapped && same == rotated {
            symmetries.push(Symmetry { positions, domain });
        }
    }
    Ok(symmetries)
}

impl Symmetry {
    /// Renames the belief's values. Beliefs that differ only by a renaming mostly become equal.
    pub fn normalise(&self, rows: &mut [Row], channel: &mut Channel) -> Result<(), Limit> {
        let layout = &channel.states.prior.layout;
        let (members, mut parts) = (layout.mask(self.positions.iter().copied()), FxHashMap::<i64, u64>::default());
        for row in rows.iter() {
            for entry in channel.shapes.get(row.shape).iter().filter(|entry| entry.state != ENDED) {
                channel.budget().spend(3 + 2 * self.positions.len() as u64)?;
                let words = channel.states.words(entry.state);
                let rest: Words = words.iter().zip(&members).map(|(word, members)| word & !members).collect();
                let context = FxBuildHasher.hash_one((row.mass, row.peak, entry.chance, rest));
                for &position in &self.positions {
                    if let Some(value) = layout.get(words, position) {
                        let part = parts.entry(value).or_default();
                        *part = part.wrapping_add(FxBuildHasher.hash_one((position, context)));
                    }
                }
            }
        }
        let mut order: Vec<(u64, i64)> = parts.into_iter().map(|(value, part)| (part, value)).collect();
        order.sort_unstable();
        let names: FxHashMap<i64, i64> = order.into_iter().map(|(_, value)| value).zip(self.domain.low..).collect();
        if names.iter().all(|(old, new)| old == new) {
            return Ok(());
        }
        let mut entries = Vec::new();
        for row in rows.iter_mut() {
            for &entry in channel.shapes.get(row.shape) {
                let mut state = entry.state;
                if state != ENDED {
                    let mut words = Words::from_slice(channel.states.words(state));
                    for &position in &self.positions {
                        let name = layout.get(&words, position).map(|value| names[&value]);
                        layout.set(&mut words, position, name);
                    }
                    state = channel.states.intern(&words)?;
                }
                entries.push(Entry { state, ..entry });
            }
            row.shape = channel.shapes.intern(&mut entries)?.0;
        }
        rows.sort_by_key(|row| row.shape);
        Ok(())
    }
}

/// Joins the variables that are compared for equality, copied to each other, or selected from one family.
fn classes(model: &Model) -> UnionFind {
    let mut classes = UnionFind::new(model.variables.len());
    for rule in model.automata.iter().flat_map(|automaton| &automaton.rules) {
        for update in rule.updates.iter() {
            classes.join([&update.place].into_iter().chain(update.value.expr()).flat_map(holders));
        }
        let mut waiting: Vec<&Expr> = readings(rule).collect();
        while let Some(expr) = waiting.pop() {
            match expr {
                Expr::Binary(Operator::Equal | Operator::NotEqual, sides) => {
                    classes.join(sides.iter().flat_map(holders))
                }
                _ => classes.join(holders(expr)),
            }
            waiting.extend(expr.operands());
        }
    }
    classes
}

/// The variables whose value the expression may be, if it is a variable or selects one.
fn holders(expr: &Expr) -> Vec<usize> {
    match expr {
        Expr::Variable(variable) => vec![variable.index()],
        Expr::Select(lookup, _) if matches!(lookup.origin, Origin::Family(_)) => {
            lookup.entries.iter().flat_map(|(_, entry)| holders(entry)).collect()
        }
        _ => Vec::new(),
    }
}

/// Moves each of the first `rotated` values of a class one place on.
struct Renaming {
    is_member: Vec<bool>,
    domain: Domain,
    rotated: u64,
}

fn digest(item: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(item)
}

impl Renaming {
    /// A hash of the renamed model that leaves out the names of events and signals, and the order of transitions.
    /// `None` if the class is used in any other way than for copies and tests of equality.
    fn fingerprint(&self, states: &States) -> Option<u64> {
        let model = &states.prior.model;
        let mut events: Vec<u64> = model.events.iter().map(|event| digest(event.input.is_some())).collect();
        let mut add = |event: usize, part: u64| events[event] = events[event].wrapping_add(part);
        for (id, automaton) in model.automaton_ids().zip(&model.automata) {
            for event in &automaton.alphabet {
                add(event.index(), digest(Component::Automaton(id)));
            }
            for step in automaton.transitions() {
                add(
                    step.event.index(),
                    digest((id, step.source, step.target, automaton.weight_of(step).map(f64::to_bits))),
                );
            }
            for rule in &automaton.rules {
                add(rule.event.index(), digest((id, rule.source, rule.target, rule.is_bare(), self.rule(rule)?)));
            }
        }
        for id in model.variable_ids() {
            for event in model.variable(id).records.iter().flatten() {
                add(event.index(), digest(Component::Variable(id)));
            }
        }
        let mut signals = vec![0u64; states.intruder.signal_names.len()];
        for &(event, signal) in &states.intruder.sights {
            let own = digest(std::mem::take(&mut events[event.index()]));
            signals[signal.index()] = signals[signal.index()].wrapping_add(own);
        }
        let sum = |parts: Vec<u64>| parts.into_iter().map(digest).fold(0, u64::wrapping_add);
        Some(digest((sum(signals), sum(events))))
    }

    fn rule(&self, rule: &Rule) -> Option<u64> {
        let weight = match rule.weight.as_ref().map(|weight| &weight.amount) {
            Some(Amount::Integer(amount)) => Some(digest(self.expression(amount)?)),
            Some(Amount::Decimal(amount)) => Some(amount.to_bits()),
            None => None,
        };
        let mut updates = Vec::new();
        for update in rule.updates.iter() {
            let value = match &update.value {
                NewValue::Any => NewValue::Any,
                NewValue::Exactly(value) if self.holds_member(&update.place) => NewValue::Exactly(self.name(value)?),
                NewValue::Exactly(value) => NewValue::Exactly(self.expression(value)?),
                NewValue::Such { .. } if self.holds_member(&update.place) => return None,
                NewValue::Such { domain, condition } => {
                    NewValue::Such { domain: *domain, condition: self.expression(condition)? }
                }
            };
            updates.push((self.operands(&update.place)?, value));
        }
        Some(digest((self.expression(&rule.guard)?, weight, updates)))
    }

    fn holds_member(&self, expr: &Expr) -> bool {
        holders(expr).into_iter().any(|variable| self.is_member[variable])
    }

    /// An expression whose value is none of the class's.
    fn expression(&self, expr: &Expr) -> Option<Expr> {
        match expr {
            Expr::Binary(operator @ (Operator::Equal | Operator::NotEqual), sides)
                if sides.iter().any(|side| self.holds_member(side)) =>
            {
                Some(Expr::binary(*operator, self.name(&sides[0])?, self.name(&sides[1])?))
            }
            _ if self.holds_member(expr) => None,
            _ => self.operands(expr),
        }
    }

    /// An expression whose value is one of the class's.
    fn name(&self, expr: &Expr) -> Option<Expr> {
        match expr {
            &Expr::Constant(Value { kind, number }) => {
                let index = number.abs_diff(self.domain.low);
                let is_moved = number >= self.domain.low && index < self.rotated;
                let number = if is_moved { self.domain.low + ((index + 1) % self.rotated) as i64 } else { number };
                Some(Expr::Constant(Value { kind, number }))
            }
            Expr::Select(lookup, _) if lookup.entries.iter().any(|(_, entry)| !self.holds_member(entry)) => None,
            _ => self.operands(expr).filter(|_| self.holds_member(expr)),
        }
    }

    fn operands(&self, expr: &Expr) -> Option<Expr> {
        let operands: Vec<Expr> = expr.operands().iter().map(|it| self.expression(it)).collect::<Option<_>>()?;
        let mut operands = operands.into_iter();
        Some(expr.map_operands(|_| operands.next().expect("there is one for each")))
    }
}
