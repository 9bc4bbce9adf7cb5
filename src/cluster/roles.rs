//! Finds the automata and variables that can be left out of every cluster.
//!
//! A variable that has one first value and that nobody writes is a constant. A monitor or a flag of
//! `happened` holds no event back, so one that nobody reads makes no difference.

use super::effect::Effect;
use crate::base::budget::{Budget, Limit};
use crate::model::{Component, Model, View};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Unread,
    Constant(i64),
    Live,
}

/// For each variable, whether an update or `happened` may write it.
pub fn written_variables(model: &Model) -> Vec<bool> {
    let mut is_written: Vec<bool> = model.variables.iter().map(|variable| variable.records.is_some()).collect();
    let rules = model.automata.iter().flat_map(|automaton| &automaton.rules);
    for update in rules.flat_map(|rule| rule.updates.iter()) {
        for variable in update.place.places() {
            is_written[variable.index()] = true;
        }
    }
    is_written
}

/// For each component. Every automaton that is no monitor is live, and so is all that these, the secret
/// and `initially` depend on, unless it is a constant.
pub fn roles(model: &Model, view: View, budget: &Budget) -> Result<Vec<Role>, Limit> {
    let is_written = written_variables(model);
    let secret = model.secret(view.secret);
    let conditions = secret.clauses.iter().chain(&model.initially).map(|clause| &clause.condition);
    let parts = secret.value.iter().flat_map(|value| &value.parts).map(|part| &part.expr);
    let actors = model.automaton_ids().filter(|&id| !model.automaton(id).is_monitor);
    let mut waiting: Vec<Component> = actors.map(Component::Automaton).collect();
    for expression in conditions.chain(parts) {
        expression.for_each_read(&mut |component| waiting.push(component));
    }

    let mut roles = vec![Role::Unread; model.component_count()];
    while let Some(component) = waiting.pop() {
        let role = &mut roles[model.position(component)];
        if *role != Role::Unread {
            continue;
        }
        *role = Role::Live;
        match component {
            Component::Automaton(id) => {
                budget.spend(10 * model.automaton(id).rules.len() as u64)?;
                let effects = model.automaton(id).rules.iter().flat_map(Effect::all_of);
                for expression in effects.flat_map(Effect::expressions) {
                    expression.for_each_read(&mut |component| waiting.push(component));
                }
            }
            Component::Variable(id) => match model.variable(id).initial {
                Some(first) if !is_written[id.index()] => *role = Role::Constant(first),
                // Only its owner writes the variable of a monitor.
                _ => waiting.extend(model.variable(id).owner.map(Component::Automaton)),
            },
        }
    }
    Ok(roles)
}
