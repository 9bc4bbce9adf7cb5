//! The parts of a model that most likely made a check too hard, and what to try about each.

use std::collections::BTreeMap;

use super::values;
use crate::base::wording::{code, count, grouped};
use crate::model::{Component, EventId, Expr, Intruder, Model, NewValue, Operator, Rule, Stepper};
use crate::source::Span;

pub struct Cause {
    pub span: Span,
    pub label: String,
    pub advice: String,
}

/// Below this, every method copes with all the values.
const MANY_BITS: u32 = 16;

/// The likeliest first. If a method has said where it grew too large, only what is near those parts counts.
pub fn causes(model: &Model, intruder: &Intruder, too_large: &[Component]) -> Vec<Cause> {
    let all =
        [arithmetic(model), unknown_values(model, too_large), shared_hidden_event(model, intruder), counter(model)];
    all.into_iter().flatten().take(2).collect()
}

fn rules(model: &Model) -> impl Iterator<Item = &Rule> {
    model.automata.iter().flat_map(|automaton| &automaton.rules)
}

fn bits_read(model: &Model, expr: &Expr) -> u32 {
    expr.reads().into_iter().map(|component| model.domain(component).bits()).sum()
}

fn multiplies_wide_values(model: &Model, expr: &Expr) -> bool {
    if let Expr::Binary(Operator::Multiply | Operator::Divide | Operator::Remainder | Operator::Power, sides) = expr
        && sides.iter().all(|side| 2 * bits_read(model, side) >= MANY_BITS)
    {
        return true;
    }
    expr.operands().iter().any(|operand| multiplies_wide_values(model, operand))
}

fn arithmetic(model: &Model) -> Option<Cause> {
    let guards = rules(model).map(|rule| (&rule.guard, rule.guard_span.unwrap_or(rule.span)));
    let updates = rules(model).flat_map(|rule| rule.updates.iter()).filter_map(|it| Some((it.value.expr()?, it.span)));
    let initially = model.initially.iter().map(|clause| (&clause.condition, clause.span));
    let (_, span) = guards.chain(updates).chain(initially).find(|(expr, _)| multiplies_wide_values(model, expr))?;
    Some(Cause {
        span,
        label: "this multiplies or divides wide variables, which no method does quickly".into(),
        advice: "give the variables that are multiplied fewer values".into(),
    })
}

/// The declaration with the most bits that are chosen freely, at the start or by a step.
fn unknown_values(model: &Model, too_large: &[Component]) -> Option<Cause> {
    let mut is_free: Vec<bool> = model.variables.iter().map(|variable| variable.initial.is_none()).collect();
    for update in rules(model).flat_map(|rule| rule.updates.iter()) {
        if !matches!(update.value, NewValue::Exactly(_)) {
            for variable in update.place.places() {
                is_free[variable.index()] = true;
            }
        }
    }
    // The members of a family share their declaration.
    let mut families = BTreeMap::<Span, Vec<Component>>::new();
    for id in model.declared_variables().filter(|id| is_free[id.index()]) {
        families.entry(model.variable(id).span).or_default().push(Component::Variable(id));
    }
    let bits = |members: &[Component]| members.iter().map(|&member| model.domain(member).bits()).sum::<u32>();
    if families.values().map(|members| bits(members)).sum::<u32>() < MANY_BITS {
        return None;
    }
    let is_blamed = |members: &[Component]| members.iter().any(|member| too_large.contains(member));
    let (&span, members) = families.iter().rev().max_by_key(|(_, members)| (is_blamed(members), bits(members)))?;
    let name = values::component(model, members[0]);
    let name = code(if members.len() > 1 { name.split('[').next().unwrap_or(&name) } else { &name });
    Some(Cause {
        span,
        label: format!("{name} has {} that can take any value, and each must be followed", count(bits(members), "bit")),
        advice: format!("give {name} fewer {}", if members.len() > 1 { "members or values" } else { "values" }),
    })
}

fn shared_hidden_event(model: &Model, intruder: &Intruder) -> Option<Cause> {
    const MANY_AUTOMATA: usize = 4;
    let stepper = Stepper::new(model);
    let hidden = (0..model.events.len()).map(EventId::new).filter(|&event| intruder.sees(event).is_none());
    let shared: Vec<EventId> = hidden.filter(|&event| stepper.owners(event).len() > 1).collect();
    let mut automata: Vec<_> = shared.iter().flat_map(|&event| stepper.owners(event)).collect();
    automata.sort_unstable();
    automata.dedup();
    let &first = shared.first().filter(|_| automata.len() >= MANY_AUTOMATA)?;
    let name = code(values::name(model.event_names.name(first)));
    Some(Cause {
        span: model.events[first.index()].span,
        label: format!("hidden events such as {name} tie {} automata to others", grouped(automata.len())),
        advice: "use fewer automata that share hidden events".into(),
    })
}

fn counter(model: &Model) -> Option<Cause> {
    let updates = rules(model).flat_map(|rule| rule.updates.iter());
    let (span, id) = updates.into_iter().find_map(|update| {
        let (&Expr::Variable(id), NewValue::Exactly(value)) = (&update.place, &update.value) else { return None };
        let counts = model.variable(id).domain.bits() >= MANY_BITS && value.reads().contains(&Component::Variable(id));
        counts.then_some((update.span, id))
    })?;
    let name = code(values::component(model, Component::Variable(id)));
    Some(Cause {
        span,
        label: format!("{name} can go through {} one by one", count(model.variable(id).domain.len(), "value")),
        advice: format!("give {name} a smaller bound"),
    })
}
