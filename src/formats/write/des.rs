//! A model as tidy `.des`, with imports and templates written out.

use std::collections::BTreeMap;

use super::loss::lost_controllability;
use crate::diagnostic::Diagnostic;
use crate::model::{Automaton, EventId, Expr, Intruder, Model, Secret, Signal, StateId};
use crate::source::{Sources, literal};
use crate::syntax::{self, NameRange};

pub fn write(model: &Model, diagnostics: &mut Vec<Diagnostic>) -> String {
    diagnostics.extend(lost_controllability(model, "`.des`"));
    let hidden = model.event_names.iter().filter(|&(event, _)| !model.is_observable(event)).map(|(_, name)| name);
    let events = statement("events", model.event_names.strings()) + &statement("unobservable", hidden);
    let secrets: String = model.secrets.iter().map(|secret| secret_statement(model, secret)).collect();
    let mut groups = if model.is_product() {
        let blocks = model.automata.iter().map(|automaton| block(model, automaton));
        [events].into_iter().chain(blocks).chain([secrets]).collect()
    } else {
        let automaton = &model.automata[0];
        vec![
            statement("states", automaton.states.strings()) + &events + &initial(automaton) + &secrets,
            transitions(model, automaton),
        ]
    };
    groups.push(model.intruders.iter().map(|intruder| intruder_statement(model, intruder)).collect());
    groups.push(model.checks.iter().map(|check| format!("check {};\n", check.title(model))).collect());
    let unwrapped = Sources::default().add("".as_ref(), groups.join("\n"));
    syntax::format(&unwrapped).unwrap_or_else(|_| unwrapped.text.clone())
}

fn block(model: &Model, automaton: &Automaton) -> String {
    let name = literal(automaton.name.as_deref().unwrap_or_default());
    let states = statement("states", automaton.states.strings());
    let events = statement("events", automaton.alphabet.iter().map(|&event| model.event_names.name(event)));
    format!("automaton {name} {{\n{states}{events}{}\n{}}}\n", initial(automaton), transitions(model, automaton))
}

fn initial(automaton: &Automaton) -> String {
    statement("initial", automaton.initial.iter().map(|&(state, _)| automaton.states.name(state)))
}

/// One line for each source and set of targets.
fn transitions(model: &Model, automaton: &Automaton) -> String {
    let mut text = String::new();
    for (source, name) in automaton.states.iter() {
        let mut lines = BTreeMap::<Vec<StateId>, Vec<EventId>>::new();
        for moves in automaton.moves(source).chunk_by(|a, b| a.event == b.event) {
            lines.entry(moves.iter().map(|step| step.target).collect()).or_default().push(moves[0].event);
        }
        let mut lines: Vec<_> = lines.into_iter().collect();
        lines.sort_by_key(|(_, events)| events[0]);
        for (targets, events) in lines {
            let events = items(events.iter().map(|&event| model.event_names.name(event))).join(", ");
            let targets = items(targets.iter().map(|&target| automaton.states.name(target))).join(", ");
            text += &format!("{} -{events}-> {targets};\n", literal(name));
        }
    }
    text
}

fn secret_statement(model: &Model, secret: &Secret) -> String {
    let single = |condition: &Expr| match condition {
        Expr::In(_, states) if !model.is_product() => Some(states.clone()),
        _ => None,
    };
    let alternatives = match secret.clauses.iter().map(|clause| single(&clause.condition)).collect::<Option<Vec<_>>>() {
        Some(states) => items(states.iter().flatten().map(|&state| model.automata[0].states.name(state))),
        None => secret.clauses.iter().map(|clause| condition(model, &clause.condition).0).collect(),
    };
    let name = secret.name.as_ref().map(|name| format!("{} = ", literal(name))).unwrap_or_default();
    if alternatives.is_empty() { String::new() } else { format!("secret {name}{};\n", alternatives.join(", ")) }
}

#[derive(PartialEq, PartialOrd)]
enum Binding {
    Or,
    And,
    Not,
}

/// A condition's text, and how tightly it holds together.
fn condition(model: &Model, whole: &Expr) -> (String, Binding) {
    let operand = |part, least: Binding| match condition(model, part) {
        (text, binding) if binding < least => format!("({text})"),
        (text, _) => text,
    };
    match whole {
        Expr::In(automaton, states) => {
            let automaton = model.automaton(*automaton);
            let prefix = automaton.name.as_ref().map(|name| format!("{}.", literal(name))).unwrap_or_default();
            let tests = items(states.iter().map(|&state| automaton.states.name(state)));
            let tests: Vec<String> = tests.iter().map(|test| format!("{prefix}{test}")).collect();
            match tests.len() {
                0 => (
                    format!("{prefix}{0} & !{prefix}{0}", literal(automaton.states.name(StateId::default()))),
                    Binding::And,
                ),
                1 => (tests.concat(), Binding::Not),
                _ => (tests.join(" | "), Binding::Or),
            }
        }
        Expr::Not(inner) => (format!("!{}", operand(inner, Binding::Not)), Binding::Not),
        Expr::All(parts) => {
            (parts.iter().map(|part| operand(part, Binding::And)).collect::<Vec<_>>().join(" & "), Binding::And)
        }
        Expr::Any(parts) => {
            (parts.iter().map(|part| operand(part, Binding::Or)).collect::<Vec<_>>().join(" | "), Binding::Or)
        }
        _ => unreachable!("the language has no other conditions"),
    }
}

fn intruder_statement(model: &Model, intruder: &Intruder) -> String {
    let Some(name) = &intruder.name else { return String::new() };
    let mut by_signal = BTreeMap::<Signal, Vec<&str>>::new();
    intruder
        .sights
        .iter()
        .for_each(|&(event, signal)| by_signal.entry(signal).or_default().push(model.event_names.name(event)));
    let sight = |(signal, events): (Signal, Vec<&str>)| match intruder.signal_names.name(signal) {
        own if events == [own] => literal(own).into(),
        alias => format!("({}) as {}", items(events.into_iter()).join(", "), literal(alias)),
    };
    format!(
        "intruder {} sees {};\n",
        literal(name),
        by_signal.into_iter().map(sight).collect::<Vec<String>>().join(", ")
    )
}

/// Nothing if there are no names, since a list cannot be empty.
fn statement<'a>(keyword: &str, names: impl Iterator<Item = &'a str>) -> String {
    let items = items(names);
    if items.is_empty() { String::new() } else { format!("{keyword} {};\n", items.join(", ")) }
}

/// The names as items of a list, with long runs of numbers as ranges.
pub fn items<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    const SHORTEST_RANGE: usize = 4;
    let (names, mut items, mut start) = (names.collect::<Vec<_>>(), Vec::new(), 0);
    while let Some(first) = names.get(start) {
        let run = NameRange::starting_at(first)
            .map_or(1, |mut range| 1 + names[start + 1..].iter().take_while(|name| range.extend(name)).count());
        if run >= SHORTEST_RANGE {
            items.push(format!("{}..{}", literal(first), literal(names[start + run - 1])));
        } else {
            items.extend(names[start..start + run].iter().map(|name| literal(name).into()));
        }
        start += run;
    }
    items
}
