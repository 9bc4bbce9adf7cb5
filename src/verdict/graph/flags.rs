//! The flags of `happened(…)`, which are variables that nobody declared.
//!
//! A flag that only some other check reads would split every state in two for no reason that a picture could show.

use std::borrow::Cow;

use crate::model::{Component, Expr, Model, Secret, VariableId};

/// The flags that a transition or one of these conditions reads, sorted.
pub fn flags_that_matter<'e>(model: &'e Model, conditions: impl IntoIterator<Item = &'e Expr>) -> Vec<VariableId> {
    let rules = model.automata.iter().flat_map(|automaton| &automaton.rules);
    let in_rules = rules.flat_map(|rule| rule.updates.iter().flat_map(|it| it.expressions()).chain([&rule.guard]));
    let mut flags = Vec::new();
    for expr in in_rules.chain(conditions) {
        expr.for_each_read(&mut |component| match component {
            Component::Variable(id) if model.variable(id).records.is_some() => flags.push(id),
            _ => {}
        });
    }
    flags.sort_unstable();
    flags.dedup();
    flags
}

/// The model in which every other flag stays false.
pub fn with_only_flags<'m>(model: &'m Model, kept: &[VariableId]) -> Cow<'m, Model> {
    let mut changed = Cow::Borrowed(model);
    for id in model.variable_ids().filter(|id| model.variable(*id).records.is_some() && !kept.contains(id)) {
        changed.to_mut().variables[id.index()].records = Some(Vec::new());
    }
    changed
}

/// All that a secret reads.
pub fn expressions_of(secret: &Secret) -> impl Iterator<Item = &Expr> {
    let parts = secret.value.iter().flat_map(|value| &value.parts).map(|part| &part.expr);
    secret.clauses.iter().map(|clause| &clause.condition).chain(parts)
}
