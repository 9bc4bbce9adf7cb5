//! The order of the statements in the file.

use rustc_hash::FxHashMap;

use super::automaton::{block, states_and_initial, transitions, variables};
use super::expression::Printer;
use super::list::statement;
use super::naming::{Naming, operand};
use super::questions;
use crate::diagnostic::{Code, Diagnostic, Group};
use crate::formats::write::loss::lost_controllability;
use crate::model::{AutomatonId, Model, VariableId};
use crate::source::Sources;
use crate::syntax;

pub fn write(model: &Model, diagnostics: &mut Vec<Diagnostic>) -> String {
    diagnostics.extend(lost_controllability(model, "`.des`"));
    let mut changes = Group::default();
    let naming = Naming::of(model, &mut changes);
    let warning = changes.finish(Code::LostInConversion, "changed name", "changed");
    diagnostics.extend(warning.map(|warning| warning.help("in the one file it would mean something else too")));

    let printer = Printer { model, naming: &naming, home: None };
    let mut by_owner = FxHashMap::<Option<AutomatonId>, Vec<VariableId>>::default();
    for variable in model.declared_variables() {
        by_owner.entry(model.variable(variable).owner.filter(|_| model.is_product())).or_default().push(variable);
    }
    let owned_by = |owner| by_owner.get(&owner).map_or(&[][..], Vec::as_slice);
    let hidden = model.event_names.iter().filter(|&(event, _)| !model.is_observable(event)).map(|(_, name)| name);
    let events = statement("events", model.event_names.strings()) + &statement("unobservable", hidden);
    let mut shared = variables(printer, owned_by(None));
    for clause in &model.initially {
        shared += &format!("initially {};\n", printer.condition(&clause.condition));
    }
    let secrets: String = model.secrets.iter().map(|secret| questions::secret(printer, secret)).collect();

    let mut paragraphs = vec![definitions(printer)];
    if model.is_product() {
        paragraphs.extend([events, shared]);
        for id in model.automaton_ids() {
            paragraphs.push(block(Printer { home: Some(id), ..printer }, model.automaton(id), owned_by(Some(id))));
        }
        paragraphs.push(secrets);
    } else {
        let (states, initial) = states_and_initial(&model.automata[0], !owned_by(None).is_empty());
        paragraphs.push([states, events, initial, shared, secrets].concat());
        paragraphs.push(transitions(printer, &model.automata[0]));
    }
    paragraphs.push(model.intruders.iter().map(|intruder| questions::intruder(model, intruder)).collect());
    paragraphs.push(questions::checks(printer));
    let unwrapped = Sources::default().add("".as_ref(), paragraphs.join("\n"));
    syntax::format(&unwrapped).unwrap_or_else(|_| unwrapped.text.clone())
}

/// The enumerations, and the tables that variables index.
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
    text
}
