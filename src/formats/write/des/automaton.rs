//! An automaton's own statements.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::expression::{Printer, decimal};
use super::list::{items, statement};
use super::naming::{is_predefined, operand};
use super::page::Page;
use crate::base::budget::Limit;
use crate::model::{Automaton, EventId, Expr, Rule, StateId, Transition, Value, VariableId};
use crate::source::literal;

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
        let initial =
            initial.map(|number| format!(" = {}", printer.value(&Expr::Constant(Value { kind: domain.kind, number }))));
        text += &format!("var {}: {}{};\n", names.join(", "), naming.domain(domain), initial.unwrap_or_default());
    }
    text
}

/// The rules of `on`, then each state's transitions.
pub fn transitions(printer: Printer, automaton: &Automaton, page: &mut Page) -> Result<(), Limit> {
    let mut by_source = automaton.rules.chunk_by(|first, second| first.source == second.source).peekable();
    let mut rules_from = |source| by_source.next_if(|rules| rules[0].source == source).unwrap_or_default();
    page.add(&rules(printer, automaton, rules_from(None)))?;
    for (source, _) in automaton.states.iter() {
        page.add(&plain_transitions(printer, automaton, source))?;
        page.add(&rules(printer, automaton, rules_from(Some(source))))?;
    }
    Ok(())
}

/// One line for each set of targets and weight.
fn plain_transitions(printer: Printer, automaton: &Automaton, source: StateId) -> String {
    let mut by_targets = BTreeMap::<(Vec<StateId>, Option<u64>), Vec<EventId>>::new();
    for moves in automaton.moves(source).chunk_by(|first, second| first.event == second.event) {
        let (event, mut by_weight) = (moves[0].event, BTreeMap::<Option<u64>, Vec<StateId>>::new());
        for &step in moves {
            // A weight of 1 is needed only to keep the transition apart from a bare `on`.
            let is_needed = |&weight: &f64| {
                weight != 1.0 || step.target == source && automaton.rules_on(source, event).any(Rule::is_bare)
            };
            let weight = automaton.weight_of(Transition { source, event, target: step.target }).filter(is_needed);
            by_weight.entry(weight.map(f64::to_bits)).or_default().push(step.target);
        }
        for (weight, targets) in by_weight {
            by_targets.entry((targets, weight)).or_default().push(event);
        }
    }
    let mut lines: Vec<_> = by_targets.into_iter().collect();
    lines.sort_by_key(|(_, events)| events[0]);
    let mut text = String::new();
    for ((targets, weight), events) in lines {
        let targets = items(targets.iter().map(|&target| automaton.states.name(target))).join(", ");
        let arrow = format!("{} -{}-> {targets}", literal(automaton.states.name(source)), event_list(printer, &events));
        text += &match weight.map(f64::from_bits) {
            None => format!("{arrow};\n"),
            // A monitor has no weights, but a move with a guard counts as often as it is written.
            Some(times) if automaton.is_monitor => {
                format!("{arrow} when {};\n", printer.condition(&Expr::TRUE)).repeat(times as usize)
            }
            Some(weight) => format!("{arrow} weight {};\n", decimal(weight)),
        };
    }
    text
}

/// Rules from one source, with one line for all events that share their target, guard, weight and updates. A rule
/// that is given twice weighs twice as much, so it gets a second line.
fn rules(printer: Printer, automaton: &Automaton, rules: &[Rule]) -> String {
    let (mut lines, mut positions) = (Vec::<(&Rule, String, Vec<EventId>)>::new(), FxHashMap::default());
    let mut repeats = FxHashMap::<_, usize>::default();
    for rule in rules {
        let ending = clauses(printer, rule);
        let repeat = repeats.entry((rule.event, rule.target, ending.clone())).or_default();
        *repeat += 1;
        if *repeat > 1 && rule.is_bare() {
            continue;
        }
        let position = *positions.entry((rule.target, ending.clone(), *repeat)).or_insert(lines.len());
        if position == lines.len() {
            lines.push((rule, ending, Vec::new()));
        }
        lines[position].2.push(rule.event);
    }
    let mut text = String::new();
    for (rule, ending, events) in lines {
        let (events, state) = (event_list(printer, &events), |state| literal(automaton.states.name(state)));
        text += &match rule.source.zip(rule.target) {
            Some((source, target)) => format!("{} -{events}-> {}{ending};\n", state(source), state(target)),
            None => format!("on {events}{ending};\n"),
        };
    }
    text
}

fn clauses(printer: Printer, rule: &Rule) -> String {
    let mut text = String::new();
    let would_be_bare = rule.weight.is_none() && rule.updates.is_empty();
    if rule.guard != Expr::TRUE || would_be_bare && !rule.is_bare() {
        text += &format!(" when {}", printer.condition(&rule.guard));
    }
    if let Some(weight) = &rule.weight {
        text += &format!(" weight {}", printer.weight(weight));
    }
    if !rule.updates.is_empty() {
        text +=
            &format!(" do {}", rule.updates.iter().map(|update| printer.update(update)).collect::<Vec<_>>().join(", "));
    }
    text
}

fn event_list(printer: Printer, events: &[EventId]) -> String {
    items(events.iter().map(|&event| printer.model.event_names.name(event))).join(", ")
}
