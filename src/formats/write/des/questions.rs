//! Secrets, intruders and checks.

use std::collections::BTreeMap;

use super::expression::Printer;
use super::list::items;
use crate::model::{Expr, Intruder, Model, Secret, SecretValue, Signal};
use crate::source::literal;

pub fn secret(printer: Printer, secret: &Secret) -> String {
    let name = secret.name.as_ref().map(|name| format!("{} = ", literal(name))).unwrap_or_default();
    let conditions: Vec<&Expr> = secret.clauses.iter().map(|clause| &clause.condition).collect();
    let bodies = match &secret.value {
        Some(value) => vec![value_of(printer, value, conditions[0])],
        None if conditions.is_empty() && secret.name.is_none() => Vec::new(),
        None if conditions.is_empty() => vec![printer.condition(&Expr::FALSE)],
        // In one statement, an alternative that is undefined would keep those after it from being read.
        None if conditions.iter().any(|condition| condition.may_fail()) => {
            conditions.iter().map(|condition| printer.condition(condition)).collect()
        }
        None => vec![alternatives(printer, &conditions).join(", ")],
    };
    bodies.iter().map(|body| format!("secret {name}{body};\n")).collect()
}

fn alternatives(printer: Printer, conditions: &[&Expr]) -> Vec<String> {
    let (mut states, only) = (Vec::new(), &printer.model.automata[0]);
    for condition in conditions {
        match condition {
            Expr::In(_, own) if !printer.model.is_product() && !own.is_empty() => states.extend_from_slice(own),
            _ => {
                let disjuncts = conditions.iter().flat_map(|condition| condition.disjuncts());
                return disjuncts.map(|condition| printer.condition(condition)).collect();
            }
        }
    }
    items(states.iter().map(|&state| only.states.name(state)))
}

fn value_of(printer: Printer, value: &SecretValue, when: &Expr) -> String {
    let mut parts: Vec<String> = value.parts.iter().map(|part| printer.value(&part.expr)).collect();
    if parts.is_empty() {
        // An empty family has one joint value, as a constant has.
        parts.push("0".into());
    }
    let mut text = format!("value of {}", parts.join(", "));
    if value.among != 2 {
        text += &format!(" among {}", value.among);
    }
    if *when != Expr::TRUE {
        text += &format!(" when {}", printer.condition(when));
    }
    text
}

pub fn intruder(model: &Model, intruder: &Intruder) -> String {
    let Some(name) = &intruder.name else { return String::new() };
    let mut by_signal = BTreeMap::<Signal, Vec<&str>>::new();
    for &(event, signal) in &intruder.sights {
        by_signal.entry(signal).or_default().push(model.event_names.name(event));
    }
    let sight = |(signal, events): (Signal, Vec<&str>)| match intruder.signal_names.name(signal) {
        own if events == [own] => literal(own).into(),
        alias => format!("({}) as {}", items(events.into_iter()).join(", "), literal(alias)),
    };
    let sights: Vec<String> = by_signal.into_iter().map(sight).collect();
    format!("intruder {} sees {};\n", literal(name), sights.join(", "))
}

/// The checks of both kinds, in their order.
pub fn checks(printer: Printer) -> String {
    let model = printer.model;
    let opacity = model.checks.opacity.iter().map(|check| {
        (
            check.heading.position,
            &check.heading.label,
            check.heading.negated,
            crate::model::Question::Opacity(check).text_with(model, literal),
        )
    });
    let reachability = model.checks.reachability.iter().map(|check| {
        (
            check.heading.position,
            &check.heading.label,
            check.heading.negated,
            format!("reachable {}", printer.condition(&check.condition)),
        )
    });
    let mut checks: Vec<_> = opacity.chain(reachability).collect();
    checks.sort_by_key(|&(position, ..)| position);
    let mut text = String::new();
    for (_, label, is_negated, question) in checks {
        let label = label.as_ref().map(|label| format!("{}: ", literal(label))).unwrap_or_default();
        text += &format!("check {label}{}{question};\n", if is_negated { "not " } else { "" });
    }
    text
}
