//! An automaton's own statements.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::expression::Printer;
use super::list::{items, statement};
use super::naming::{is_predefined, operand};
use crate::model::{Automaton, EventId, Expr, NewValue, Rule, StateId, Value, VariableId};
use crate::source::literal;

pub fn block(printer: Printer, automaton: &Automaton, own_variables: &[VariableId]) -> String {
    let keyword = if automaton.is_monitor { "monitor" } else { "automaton" };
    let name = literal(automaton.name.as_deref().unwrap_or_default());
    let events = statement("events", automaton.alphabet.iter().map(|&event| printer.model.event_names.name(event)));
    let (states, initial) = states_and_initial(automaton, !own_variables.is_empty());
    let (variables, transitions) = (variables(printer, own_variables), transitions(printer, automaton));
    format!("{keyword} {name} {{\n{states}{events}{initial}{variables}\n{transitions}}}\n")
}

/// An automaton needs neither statement if it has only `on` and `var`, but it must have one of those.
pub fn states_and_initial(automaton: &Automaton, has_variables: bool) -> (String, String) {
    if !automaton.has_states && (has_variables || !automaton.rules.is_empty()) {
        return (String::new(), String::new());
    }
    let initial = automaton.initial.iter().map(|&(state, _)| automaton.states.name(state));
    (statement("states", automaton.states.strings()), statement("initial", initial))
}

/// One statement for each run of variables with the same domain and first value.
pub fn variables(printer: Printer, ids: &[VariableId]) -> String {
    let Printer { model, naming, .. } = printer;
    let shape = |id: &VariableId| (model.variable(*id).domain, model.variable(*id).initial);
    let mut text = String::new();
    for run in ids.chunk_by(|first, second| shape(first) == shape(second)) {
        let names: Vec<String> = run.iter().map(|&id| naming.variable(model, id)).collect();
        let names = if names.iter().any(|name| is_predefined(name)) {
            names.iter().map(|name| operand(name)).collect()
        } else {
            items(names.iter().map(String::as_str))
        };
        let (domain, initial) = shape(&run[0]);
        let initial = initial.map(|number| format!(" = {}", naming.value(Value { kind: domain.kind, number })));
        text +=
            &format!("var {}: {}{};\n", names.join(", "), naming.domain(model, run[0]), initial.unwrap_or_default());
    }
    text
}

/// The rules of `on`, then each state's transitions.
pub fn transitions(printer: Printer, automaton: &Automaton) -> String {
    let mut by_source = automaton.rules.chunk_by(|first, second| first.source == second.source).peekable();
    let mut rules_from = |source| by_source.next_if(|rules| rules[0].source == source).unwrap_or_default();
    let mut text = rules(printer, automaton, rules_from(None));
    for (source, _) in automaton.states.iter() {
        text += &plain_transitions(printer, automaton, source);
        text += &rules(printer, automaton, rules_from(Some(source)));
    }
    text
}

/// One line for each set of targets.
fn plain_transitions(printer: Printer, automaton: &Automaton, source: StateId) -> String {
    let mut by_targets = BTreeMap::<Vec<StateId>, Vec<EventId>>::new();
    for moves in automaton.moves(source).chunk_by(|first, second| first.event == second.event) {
        by_targets.entry(moves.iter().map(|step| step.target).collect()).or_default().push(moves[0].event);
    }
    let mut lines: Vec<_> = by_targets.into_iter().collect();
    lines.sort_by_key(|(_, events)| events[0]);
    let mut text = String::new();
    for (targets, events) in lines {
        let targets = items(targets.iter().map(|&target| automaton.states.name(target))).join(", ");
        text += &format!("{} -{}-> {targets};\n", literal(automaton.states.name(source)), event_list(printer, &events));
    }
    text
}

/// Rules from one source, with one line for all events that share their target, guard and updates.
fn rules(printer: Printer, automaton: &Automaton, rules: &[Rule]) -> String {
    let (mut lines, mut positions) = (Vec::<(&Rule, String, Vec<EventId>)>::new(), FxHashMap::default());
    for rule in rules {
        let ending = guard_and_updates(printer, rule);
        let position = *positions.entry((rule.target, ending.clone())).or_insert(lines.len());
        if position == lines.len() {
            lines.push((rule, ending, Vec::new()));
        }
        lines[position].2.push(rule.event);
    }
    let mut text = String::new();
    for (rule, ending, mut events) in lines {
        events.dedup();
        let (events, state) = (event_list(printer, &events), |state| literal(automaton.states.name(state)));
        text += &match rule.source.zip(rule.target) {
            Some((source, target)) => format!("{} -{events}-> {}{ending};\n", state(source), state(target)),
            None => format!("on {events}{ending};\n"),
        };
    }
    text
}

fn guard_and_updates(printer: Printer, rule: &Rule) -> String {
    let mut text = String::new();
    if rule.guard != Expr::TRUE {
        text += &format!(" when {}", printer.condition(&rule.guard));
    }
    for (position, update) in rule.updates.iter().enumerate() {
        let value = match &update.value {
            NewValue::Any => "any".into(),
            NewValue::Exactly(value) => printer.value(value),
            NewValue::Such { .. } => todo!(),
        };
        text += &format!("{} {} := {value}", if position == 0 { " do" } else { "," }, printer.value(&update.place));
    }
    text
}

fn event_list(printer: Printer, events: &[EventId]) -> String {
    items(events.iter().map(|&event| printer.model.event_names.name(event))).join(", ")
}
