//! Replaces parts of a model. What is put in has no place in any file, so the result is only good for being written.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::{Clause, Component, EventId, Expr, Intruder, Model, Operator, Secret, StateId, Type, Value};
use crate::model::{Variable, VariableId};
use crate::source::Span;

/// The condition that the components have the values of one of the rows.
///
/// Rows that agree on the second half of the components, or on a whole set of such halves, share one term. So a set
/// with a short description, such as "the door is open", gets a short condition.
pub fn condition_for(model: &Model, components: &[Component], rows: &BTreeSet<&[i64]>) -> Expr {
    if let [only] = components {
        return one_of(model, *only, &rows.iter().map(|row| row[0]).collect::<Vec<_>>());
    }
    let half = components.len() / 2;
    let mut endings = BTreeMap::<&[i64], BTreeSet<&[i64]>>::new();
    for row in rows {
        endings.entry(&row[..half]).or_default().insert(&row[half..]);
    }
    let mut beginnings = BTreeMap::<BTreeSet<&[i64]>, BTreeSet<&[i64]>>::new();
    for (beginning, ends) in endings {
        beginnings.entry(ends).or_default().insert(beginning);
    }
    let (left, right) = components.split_at(half);
    let term = |(ends, starts)| Expr::all([condition_for(model, left, starts), condition_for(model, right, ends)]);
    Expr::any(beginnings.iter().map(term))
}

/// The numbers are sorted.
fn one_of(model: &Model, component: Component, numbers: &[i64]) -> Expr {
    let domain = model.domain(component);
    let variable = match component {
        _ if numbers.is_empty() => return Expr::FALSE,
        _ if numbers.len() as u64 == domain.len() && !model.is_flat() => return Expr::TRUE,
        Component::Automaton(id) => return Expr::In(id, numbers.iter().map(|&it| StateId::new(it as usize)).collect()),
        Component::Variable(id) => Expr::Variable(id),
    };
    let compare = |operator, number| {
        Expr::binary(operator, variable.clone(), Expr::Constant(Value { kind: domain.kind, number }))
    };
    let within = |run: &[i64]| match *run {
        [0] if domain.kind == Type::Bool => variable.clone().negated(),
        [_] if domain.kind == Type::Bool => variable.clone(),
        [least, .., greatest] => {
            Expr::all([compare(Operator::GreaterOrEqual, least), compare(Operator::LessOrEqual, greatest)])
        }
        _ => compare(Operator::Equal, run[0]),
    };
    Expr::any(numbers.chunk_by(|&first, &second| domain.kind == Type::Integer && first + 1 == second).map(within))
}

/// A condition of a model that differs from this one only in its flags of `happened`, which are added as needed.
pub fn copy_of_condition(model: &mut Model, other: &Model, condition: &Expr) -> Expr {
    condition.map_leaves(&mut |leaf| match leaf {
        Expr::Variable(id) if other.variable(*id).records.is_some() => {
            Expr::Variable(flag_like(model, other.variable(*id).clone()))
        }
        _ => leaf.clone(),
    })
}

/// The model's flag for the same events, which is added if there is none.
pub(super) fn flag_like(model: &mut Model, flag: Variable) -> VariableId {
    model.variable_ids().find(|&id| model.variable(id).records == flag.records).unwrap_or_else(|| {
        model.variables.push(flag);
        VariableId::new(model.variables.len() - 1)
    })
}

pub fn set_marked(model: &mut Model, clauses: Vec<Clause>) {
    let marked = Secret { name: Some(Secret::MARKED.into()), clauses, value: None };
    match model.secret_named(Secret::MARKED) {
        Some(id) => model.secrets[id.index()] = marked,
        None => model.secrets.push(marked),
    }
}

/// There is at least one row, with a value for each automaton and declared variable. A prior was for other states,
/// and is dropped.
pub fn set_initial(model: &mut Model, rows: &BTreeSet<&[i64]>) {
    let components: Vec<Component> = model.components().take(rows.first().map_or(0, |row| row.len())).collect();
    // How many initial states there would be without an `initially`.
    let mut combinations = 1_u64;
    for (column, &component) in components.iter().enumerate() {
        let numbers: BTreeSet<i64> = rows.iter().map(|row| row[column]).collect();
        combinations = combinations.saturating_mul(match component {
            Component::Automaton(id) => {
                let states = numbers.iter().map(|&number| (StateId::new(number as usize), Span::default()));
                model.automata[id.index()].initial = states.collect();
                numbers.len() as u64
            }
            Component::Variable(id) => {
                let variable = &mut model.variables[id.index()];
                variable.initial = numbers.first().copied().filter(|_| numbers.len() == 1);
                if numbers.len() == 1 { 1 } else { variable.domain.len() }
            }
        });
    }
    let condition = (combinations > rows.len() as u64).then(|| condition_for(model, &components, rows));
    model.initially = Vec::from_iter(condition.map(|condition| Clause { condition, span: Span::default() }));
    model.priors.clear();
}

pub fn set_unobservable(model: &mut Model, hidden: &BTreeSet<EventId>) {
    let mut intruder = Intruder::default();
    for (event, name) in model.event_names.iter().filter(|(event, _)| !hidden.contains(event)) {
        intruder.sights.push((event, intruder.signal_names.intern(name)));
    }
    model.intruders[0] = intruder;
}
