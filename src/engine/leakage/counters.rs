//! Chooses the variables that belong to the [control](super::control). Any choice would give the same figures.

use super::prior::Prior;
use crate::base::budget::{Budget, Limit};
use crate::model::{Amount, Component, Expr, NewValue, Rule, Type};

/// All that the rule evaluates.
pub fn readings(rule: &Rule) -> impl Iterator<Item = &Expr> {
    let weight = rule.weight.iter().filter_map(|weight| match &weight.amount {
        Amount::Integer(amount) => Some(amount),
        Amount::Decimal(_) => None,
    });
    let updates = rule.updates.iter().flat_map(|update| update.place.operands().iter().chain(update.value.expr()));
    [&rule.guard].into_iter().chain(weight).chain(updates)
}

/// The positions of the counters.
pub fn counters(prior: &Prior, budget: &Budget) -> Result<Vec<usize>, Limit> {
    let model = &*prior.model;
    let rules = || model.automata.iter().flat_map(|automaton| &automaton.rules);
    let position = |variable| model.position(Component::Variable(variable));
    let reads = |expr: &Expr| expr.reads().into_iter().map(|component| model.position(component));

    // First the variables that nothing unknown flows into.
    let is_fixed_at_first = model.variables.iter().map(|it| it.initial.is_some() && it.records.is_none());
    let mut is_known: Vec<bool> = model.automata.iter().map(|_| true).chain(is_fixed_at_first).collect();
    for &(total, _) in &prior.terms {
        is_known[position(total)] = false;
    }
    let mut flows: Vec<(Vec<usize>, Vec<usize>)> = Vec::new();
    for update in rules().flat_map(|rule| rule.updates.iter()) {
        let targets: Vec<usize> = update.place.places().into_iter().map(position).collect();
        budget.spend(20 + targets.len() as u64)?;
        match &update.value {
            NewValue::Exactly(value) => {
                flows.push((update.place.operands().iter().chain([value]).flat_map(reads).collect(), targets));
            }
            _ => targets.into_iter().for_each(|target| is_known[target] = false),
        }
    }
    spread(&mut is_known, false, flows.iter().map(|(sources, targets)| (sources, targets)), budget)?;

    // Of those, the ones that decide a condition or an index by themselves, and what flows into them.
    let mut is_counter = vec![false; is_known.len()];
    let places = rules().flat_map(|rule| rule.updates.iter()).flat_map(|update| update.place.operands());
    let mut waiting: Vec<(&Expr, bool)> = rules().flat_map(readings).map(|expr| (expr, false)).collect();
    waiting.extend(rules().map(|rule| &rule.guard).chain(places).map(|expr| (expr, true)));
    while let Some((expr, steers)) = waiting.pop() {
        budget.spend(20)?;
        if steers && reads(expr).all(|read| is_known[read]) {
            reads(expr).for_each(|read| is_counter[read] = true);
            continue;
        }
        let steers = |operand: &Expr| match expr {
            Expr::Select(..) | Expr::All(_) | Expr::Any(_) => true,
            _ => matches!(expr, Expr::If(_) | Expr::Not(_)) && model.type_of(operand) == Type::Bool,
        };
        waiting.extend(expr.operands().iter().map(|operand| (operand, steers(operand))));
    }
    spread(&mut is_counter, true, flows.iter().map(|(sources, targets)| (targets, sources)), budget)?;
    Ok((0..is_counter.len()).filter(|&position| is_counter[position]).collect())
}

/// Where any of a flow's first positions has the mark, gives it to all its second ones, until nothing changes.
fn spread<'a>(
    marks: &mut [bool],
    mark: bool,
    flows: impl Iterator<Item = (&'a Vec<usize>, &'a Vec<usize>)> + Clone,
    budget: &Budget,
) -> Result<(), Limit> {
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (from, to) in flows.clone() {
            budget.spend(1 + (from.len() + to.len()) as u64 / 4)?;
            if from.iter().any(|&position| marks[position] == mark) {
                for &position in to {
                    has_changed |= std::mem::replace(&mut marks[position], mark) != mark;
                }
            }
        }
    }
    Ok(())
}
