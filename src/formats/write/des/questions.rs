//! Secrets, intruders and checks.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::expression::Printer;
use super::list::{items, statement};
use crate::model::{
    AutomatonId, Clause, Expr, Intruder, Model, Question, Released, Secret, SecretValue, Signal, ValuePart,
};
use crate::source::literal;

/// The statements of the top level, and each block's `marked`. What is marked stays with its automaton where it can,
/// so that the file means the same beside others that mark something.
pub fn secrets(printer: Printer) -> (String, FxHashMap<AutomatonId, String>) {
    let (model, mut top_level, mut in_blocks) = (printer.model, String::new(), FxHashMap::default());
    for secret in &model.secrets {
        let is_marking = secret.name.as_deref() == Some(Secret::MARKED) && secret.value.is_none();
        let (true, true, [Clause { condition, span }]) = (is_marking, model.is_product(), &secret.clauses[..]) else {
            top_level += &statements(printer, secret);
            continue;
        };
        let mut rest = Vec::new();
        for conjunct in condition.conjuncts() {
            match conjunct {
                Expr::In(id, states)
                    if model.automaton(*id).has_states && !states.is_empty() && !in_blocks.contains_key(id) =>
                {
                    let names = states.iter().map(|&state| model.automaton(*id).states.name(state));
                    in_blocks.insert(*id, statement("marked", names));
                }
                _ => rest.push(conjunct.clone()),
            }
        }
        if !rest.is_empty() {
            let clauses = vec![Clause { condition: Expr::all(rest), span: *span }];
            top_level += &statements(printer, &Secret { clauses, ..secret.clone() });
        }
    }
    (top_level, in_blocks)
}

fn statements(printer: Printer, secret: &Secret) -> String {
    let start = match secret.name.as_deref() {
        Some(Secret::MARKED) if secret.value.is_none() => "marked".into(),
        Some(name) => format!("secret {} =", literal(name)),
        None => "secret".into(),
    };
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
    bodies.iter().map(|body| format!("{start} {body};\n")).collect()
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
    // An empty family has one joint value, as a constant has.
    let mut text =
        format!("value of {}", if value.parts.is_empty() { "0".into() } else { parts(printer, &value.parts) });
    if value.among != 2 {
        text += &format!(" among {}", value.among);
    }
    if *when != Expr::TRUE {
        text += &format!(" when {}", printer.condition(when));
    }
    text
}

fn parts(printer: Printer, parts: &[ValuePart]) -> String {
    parts.iter().map(|part| printer.value(&part.expr)).collect::<Vec<_>>().join(", ")
}

/// One who only diagnoses is written as an `observer`.
pub fn intruders(model: &Model) -> String {
    let spies: Vec<_> =
        model.checks.all().into_iter().filter_map(|check| Some(check.view()?.intruder.index())).collect();
    let mut text = String::new();
    for (position, intruder) in model.intruders.iter().enumerate() {
        let Some(name) = &intruder.name else { continue };
        let diagnoses = model.checks.diagnosability.iter().any(|check| check.observer.index() == position);
        let keyword = if diagnoses && !spies.contains(&position) { "observer" } else { "intruder" };
        text += &format!("{keyword} {} sees{};\n", literal(name), sights(model, intruder));
    }
    text
}

fn sights(model: &Model, intruder: &Intruder) -> String {
    let mut by_signal = BTreeMap::<Signal, Vec<&str>>::new();
    for &(event, signal) in &intruder.sights {
        by_signal.entry(signal).or_default().push(model.event_names.name(event));
    }
    let sight = |(signal, events): (Signal, Vec<&str>)| match intruder.signal_names.name(signal) {
        own if events == [own] => literal(own).into(),
        alias => format!("({}) as {}", items(events.into_iter()).join(", "), literal(alias)),
    };
    by_signal.into_iter().map(|entry| format!(" {}", sight(entry))).collect::<Vec<_>>().join(",")
}

/// The checks of all kinds, in their order.
pub fn checks(printer: Printer) -> String {
    // As they were written, their conditions may use definitions that are now written out.
    let mut checks = printer.model.checks.clone();
    let rewrite = |released: &mut Released| released.text = parts(printer, &released.parts);
    for check in &mut checks.reachability {
        check.text = printer.condition(&check.condition);
    }
    for check in &mut checks.noninterference {
        rewrite(&mut check.released);
    }
    for check in &mut checks.leakage {
        rewrite(&mut check.released);
    }
    for check in &mut checks.diagnosability {
        check.text = printer.condition(&check.fault);
    }
    for check in checks.nonblocking.iter_mut().filter(|check| check.text.is_some()) {
        check.text = Some(printer.condition(&check.goal));
    }
    let line = |check: Question| {
        let label = check.heading().label.as_ref().map(|label| format!("{}: ", literal(label))).unwrap_or_default();
        let not = if check.heading().negated { "not " } else { "" };
        format!("check {label}{not}{};\n", check.text_with(printer.model, literal))
    };
    checks.all().into_iter().map(line).collect()
}
