//! The order of the statements in the file.

use rustc_hash::FxHashMap;

use super::automaton::{states_and_initial, transitions, variables};
use super::expression::Printer;
use super::list::statement;
use super::naming::{Naming, operand};
use super::page::Page;
use super::questions;
use crate::base::budget::{Budget, Limit};
use crate::diagnostic::{Code, Diagnostic, Group};
use crate::model::{AutomatonId, EventId, Model, VariableId};
use crate::source::literal;

pub fn write(model: &Model, budget: &Budget, diagnostics: &mut Vec<Diagnostic>) -> Result<String, Limit> {
    let mut changes = Group::default();
    let naming = Naming::of(model, &mut changes);
    let warning = changes.finish(Code::LostInConversion, "changed name", "changed");
    diagnostics.extend(warning.map(|warning| warning.help("in the one file it would mean something else too")));

    let printer = Printer { model, naming: &naming, home: None, is_in_weight: false };
    let mut by_owner = FxHashMap::<Option<AutomatonId>, Vec<VariableId>>::default();
    for variable in model.declared_variables() {
        by_owner.entry(model.variable(variable).owner.filter(|_| model.is_product())).or_default().push(variable);
    }
    let owned_by = |owner| by_owner.get(&owner).map_or(&[][..], Vec::as_slice);
    let mut shared = variables(printer, owned_by(None));
    for clause in &model.initially {
        shared += &format!("initially {};\n", printer.condition(&clause.condition));
    }
    for prior in &model.priors {
        shared += &format!("prior {};\n", printer.weight(prior));
    }
    let (secrets, marked_in_blocks) = questions::secrets(printer);

    let mut page = Page::new(budget);
    page.add(&definitions(printer))?;
    if model.is_product() {
        page.paragraph().add(&events(model))?;
        page.paragraph().add(&shared)?;
        for (id, automaton) in model.automaton_ids().zip(&model.automata) {
            let (printer, own) = (Printer { home: Some(id), ..printer }, owned_by(Some(id)));
            let keyword = if automaton.is_monitor { "monitor" } else { "automaton" };
            let alphabet = statement("events", automaton.alphabet.iter().map(|&event| model.event_names.name(event)));
            let (states, initial) = states_and_initial(automaton, !own.is_empty());
            page.open_block(&format!("{keyword} {}", literal(automaton.name.as_deref().unwrap_or_default())));
            page.add(&[states, alphabet, initial, variables(printer, own)].concat())?;
            page.add(marked_in_blocks.get(&id).map_or("", String::as_str))?;
            transitions(printer, automaton, page.paragraph())?;
            page.close_block();
        }
        page.paragraph().add(&secrets)?;
    } else {
        let (states, initial) = states_and_initial(&model.automata[0], !owned_by(None).is_empty());
        page.paragraph().add(&[states, events(model), initial, shared, secrets].concat())?;
        transitions(printer, &model.automata[0], page.paragraph())?;
    }
    page.paragraph().add(&questions::intruders(model))?;
    page.paragraph().add(&questions::checks(printer))?;
    Ok(page.text)
}

fn events(model: &Model) -> String {
    let list = |keyword, is_listed: &dyn Fn(EventId) -> bool| {
        statement(keyword, model.event_names.iter().filter(|&(event, _)| is_listed(event)).map(|(_, name)| name))
    };
    [
        list("events", &|_| true),
        list("unobservable", &|event| !model.is_observable(event)),
        list("uncontrollable", &|event| model.events[event.index()].controllable == Some(false)),
        list("input", &|event| model.events[event.index()].input.is_some()),
    ]
    .concat()
}

/// The enumerations, the tables that variables index, and the division in weights.
fn definitions(printer: Printer) -> String {
    let mut text = String::new();
    for (name, values) in &printer.naming.types {
        let values: Vec<String> = values.iter().map(|value| operand(value)).collect();
        // Without the comma, a single name would be taken for another type's.
        let end = if values.len() == 1 { "," } else { "" };
        text += &format!("type {} = {}{end};\n", operand(name), values.join(", "));
    }
    for (table, name) in &printer.naming.tables {
        text += &format!("const {} = {};\n", operand(name), printer.table(&table.entries, 0));
    }
    if !printer.naming.quotient.is_empty() {
        text += &format!("let {}(a, b) = a / b;\n", printer.naming.quotient);
    }
    text
}
