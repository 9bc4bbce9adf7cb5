//! The names that variables, enumerations and tables go by in the file that is written.
//!
//! In the source each was known only within its braces, or came from a tool with other rules. Here all but the
//! automata's own variables stand at the top level, so a name is changed where it would then mean something else.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::wording::code;
use crate::diagnostic::Group;
use crate::model::{
    Amount, Automaton, AutomatonId, Component, Domain, Expr, Lookup, Model, Operator, Origin, Type, Value, VariableId,
    Weight,
};
use crate::source::literal;

#[derive(Default)]
pub struct Naming {
    /// The families and single variables whose names are changed, by their owner and their stem.
    stems: FxHashMap<(Option<AutomatonId>, String), String>,
    /// For each enumeration of the model, its position among the `types`. Those with the same values share one.
    type_of: Vec<usize>,
    /// The name of each type, and those of its values.
    pub types: Vec<(String, Vec<String>)>,
    pub tables: Vec<(Arc<Lookup>, String)>,
    table_at: FxHashMap<*const Lookup, usize>,
    /// Whether something is called `true` or `false`, or `any`. The word itself must then be avoided.
    pub has_name_for_truth: bool,
    pub has_name_any: bool,
    /// The index of `some`.
    pub candidate: String,
    /// The `let` through which weights divide, if any does.
    pub quotient: String,
}

/// The name without its indices.
pub fn stem(name: &str) -> &str {
    name.split('[').next().unwrap_or(name)
}

/// Whether the word means something of its own in an expression, unless it is in quotes.
pub fn is_predefined(name: &str) -> bool {
    let words = ["true", "false", "any", "if", "bool", "deadlock"];
    let is_number = name.bytes().all(|byte| byte.is_ascii_digit()) || name.starts_with("0x") || name.starts_with("0b");
    words.iter().any(|word| name.eq_ignore_ascii_case(word)) || is_number && literal(name) == name
}

/// A name as it is written in an expression.
pub fn operand(name: &str) -> String {
    if is_predefined(name) { format!("\"{name}\"") } else { literal(name).into() }
}

impl Naming {
    pub fn of(model: &Model, changes: &mut Group) -> Self {
        let is_name = |word: &str| {
            let states = model.automata.iter().flat_map(|automaton| automaton.states.strings());
            let values = model.enumerations.iter().flat_map(|enumeration| &enumeration.values).map(String::as_str);
            let others = model
                .variables
                .iter()
                .map(|variable| &variable.name)
                .chain(model.automata.iter().flat_map(|it| &it.name));
            states.chain(values).chain(others.map(|name| stem(name))).any(|name| name.eq_ignore_ascii_case(word))
        };
        let mut naming = Self {
            has_name_for_truth: is_name("true") || is_name("false"),
            has_name_any: is_name("any"),
            ..Self::default()
        };
        // The states of a flat model may be millions, and need not be gathered if nothing can collide with them.
        let is_list = |expr: &Expr| matches!(expr, Expr::In(..));
        if model.is_flat() && model.enumerations.is_empty() && top_level_expressions(model).all(is_list) {
            return naming;
        }
        let mut taken: FxHashSet<String> = model.variables.iter().map(|variable| stem(&variable.name).into()).collect();
        taken.extend(automata_with_secret_states(model).map(String::from));
        naming.name_variables(model, &mut taken, changes);
        if model.variables.iter().any(|variable| variable.domain.kind == Type::Bool) {
            taken.insert("bool".into());
        }
        if top_level_expressions(model).any(Expr::mentions_deadlock) {
            taken.insert("deadlock".into());
        }
        naming.name_types(model, &mut taken, changes);
        taken.extend(
            model.automata.iter().flat_map(|automaton| automaton.states.strings()).map(|name| stem(name).into()),
        );
        for expr in model.automata.iter().flat_map(expressions_in).chain(top_level_expressions(model)) {
            naming.name_tables(expr, &mut taken);
        }
        taken.extend(model.automata.iter().flat_map(|automaton| &automaton.name).map(|name| stem(name).into()));
        naming.candidate = fresh("v", &mut taken);
        let weights = model.automata.iter().flat_map(|automaton| &automaton.rules).flat_map(|rule| &rule.weight);
        if weights.chain(&model.priors).filter_map(expression_of).any(divides) {
            naming.quotient = fresh("quotient", &mut taken);
        }
        naming
    }

    pub fn variable(&self, model: &Model, id: VariableId) -> String {
        let variable = model.variable(id);
        let old = stem(&variable.name);
        match self.stems.get(&(variable.owner, old.into())) {
            Some(new) => format!("{new}{}", &variable.name[old.len()..]),
            None => variable.name.clone(),
        }
    }

    pub fn value(&self, Value { kind, number }: Value) -> String {
        match kind {
            Type::Enumeration(id) => operand(&self.types[self.type_of[id.index()]].1[number as usize]),
            Type::Bool => (number != 0).to_string(),
            Type::Integer | Type::State(_) => number.to_string(),
        }
    }

    pub fn is_value(&self, name: &str) -> bool {
        self.types.iter().any(|(_, values)| values.iter().any(|value| value == name))
    }

    pub fn domain(&self, domain: Domain) -> String {
        match domain.kind {
            Type::Enumeration(id) => operand(&self.types[self.type_of[id.index()]].0),
            Type::Bool => "bool".into(),
            Type::Integer | Type::State(_) => format!("{}..{}", domain.low, domain.high),
        }
    }

    pub fn table(&self, lookup: &Arc<Lookup>) -> &str {
        &self.tables[self.table_at[&Arc::as_ptr(lookup)]].1
    }

    /// Renames a variable that would be mistaken for something else. The first loop finds those that share a name with
    /// a state of their automaton, or with an automaton in `value of`. The second finds top-level variables that an
    /// automaton reads, where its own variable or state of that name would hide them.
    fn name_variables(&mut self, model: &Model, taken: &mut FxHashSet<String>, changes: &mut Group) {
        let own: FxHashSet<_> = model.variables.iter().map(|variable| (variable.owner, stem(&variable.name))).collect();
        let states: FxHashSet<_> = model
            .automaton_ids()
            .flat_map(|id| model.automaton(id).states.strings().map(move |state| (id, stem(state))))
            .collect();
        let located: FxHashSet<&str> = automata_with_secret_states(model).collect();
        let mut rename = |id: VariableId| {
            let variable = model.variable(id);
            self.stems.entry((variable.owner, stem(&variable.name).into())).or_insert_with(|| {
                let new = fresh(stem(&variable.name), taken);
                changes.add(variable.span, || format!("{} to {}", code(stem(&variable.name)), code(&new)));
                new
            });
        };
        // Where a condition is wanted, a state would be taken for the variable.
        let is_like_state = |id: VariableId, automaton| {
            model.variable(id).domain.kind == Type::Bool
                && states.contains(&(automaton, stem(&model.variable(id).name)))
        };
        for id in model.declared_variables() {
            let name = stem(&model.variable(id).name);
            let is_unclear = match model.variable(id).owner {
                Some(owner) => states.contains(&(owner, name)),
                None => located.contains(name) || model.automata.len() == 1 && is_like_state(id, AutomatonId::new(0)),
            };
            if is_unclear {
                rename(id);
            }
        }
        for automaton in model.automaton_ids() {
            for component in expressions_in(model.automaton(automaton)).flat_map(Expr::reads) {
                if let Component::Variable(id) = component
                    && model.variable(id).owner.is_none()
                    && (own.contains(&(Some(automaton), stem(&model.variable(id).name)))
                        || is_like_state(id, automaton))
                {
                    rename(id);
                }
            }
        }
    }

    /// Values come before types, since indices and reports spell only those.
    fn name_types(&mut self, model: &Model, taken: &mut FxHashSet<String>, changes: &mut Group) {
        let mut by_values = FxHashMap::default();
        for enumeration in &model.enumerations {
            let position = *by_values.entry(&enumeration.values).or_insert(self.types.len());
            self.type_of.push(position);
            if position < self.types.len() {
                continue;
            }
            let mut values = Vec::new();
            for old in &enumeration.values {
                let new = fresh(old, taken);
                if new != *old {
                    changes.add(model.automata[0].state_spans[0], || format!("{} to {}", code(old), code(&new)));
                }
                values.push(new);
            }
            self.types.push((enumeration.name.clone(), values));
        }
        for (name, _) in &mut self.types {
            *name = fresh_definition(name, taken);
        }
    }

    fn name_tables(&mut self, expr: &Expr, taken: &mut FxHashSet<String>) {
        if let Expr::Select(lookup, _) = expr
            && let Origin::Table(name) = &lookup.origin
            && !self.table_at.contains_key(&Arc::as_ptr(lookup))
        {
            let position = self.tables.iter().position(|(known, _)| known == lookup).unwrap_or(self.tables.len());
            if position == self.tables.len() {
                self.tables.push((lookup.clone(), fresh_definition(name, taken)));
            }
            self.table_at.insert(Arc::as_ptr(lookup), position);
        }
        for operand in expr.operands() {
            self.name_tables(operand, taken);
        }
    }
}

/// The name, or else the first of `name_2`, `name_3` and so on that is free. It has no indices.
fn fresh(name: &str, taken: &mut FxHashSet<String>) -> String {
    let name = name.replace('[', "_").replace(']', "");
    let (mut candidate, mut number) = (name.clone(), 1);
    while !taken.insert(candidate.clone()) {
        number += 1;
        candidate = format!("{name}_{number}");
    }
    candidate
}

/// Nothing outside the file sees the name of a type or a table, so it can keep clear of the language's own words.
fn fresh_definition(name: &str, taken: &mut FxHashSet<String>) -> String {
    fresh(&if is_predefined(name) { format!("_{name}") } else { name.into() }, taken)
}

/// In `value of Door`, any other meaning of `Door` would win over the automaton.
fn automata_with_secret_states(model: &Model) -> impl Iterator<Item = &str> {
    top_level_expressions(model).filter_map(|expr| match expr {
        Expr::Location(automaton) => Some(model.automaton(*automaton).name.as_deref().map_or("state", stem)),
        _ => None,
    })
}

fn expression_of(weight: &Weight) -> Option<&Expr> {
    if let Amount::Integer(expr) = &weight.amount { Some(expr) } else { None }
}

fn divides(expr: &Expr) -> bool {
    matches!(expr, Expr::Binary(Operator::Divide, _)) || expr.operands().iter().any(divides)
}

fn expressions_in(automaton: &Automaton) -> impl Iterator<Item = &Expr> {
    automaton.rules.iter().flat_map(|rule| {
        let sides = rule.updates.iter().flat_map(|update| update.expressions());
        [&rule.guard].into_iter().chain(rule.weight.as_ref().and_then(expression_of)).chain(sides)
    })
}

fn top_level_expressions(model: &Model) -> impl Iterator<Item = &Expr> {
    let checks = &model.checks;
    let clauses = model.secrets.iter().flat_map(|secret| &secret.clauses).chain(&model.initially);
    let released = checks.noninterference.iter().map(|check| &check.released);
    let released =
        released.chain(checks.leakage.iter().map(|check| &check.released)).flat_map(|released| &released.parts);
    let parts = model.secrets.iter().flat_map(|secret| &secret.value).flat_map(|value| &value.parts).chain(released);
    clauses
        .map(|clause| &clause.condition)
        .chain(parts.map(|part| &part.expr))
        .chain(model.priors.iter().filter_map(expression_of))
        .chain(checks.reachability.iter().map(|check| &check.condition))
        .chain(checks.diagnosability.iter().map(|check| &check.fault))
        .chain(checks.nonblocking.iter().filter(|check| check.text.is_some()).map(|check| &check.goal))
}
