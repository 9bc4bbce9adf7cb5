//! `.fsm`, in the dialect of DESops and UMDES or in that of VEiP.

use super::flat::{Flat, FlatEvent};
use super::loss::{loss, lost_controllability};
use crate::base::wording::{code, is_control};
use crate::diagnostic::{Code, Diagnostic, Group};

/// Only VEiP's dialect can have several initial states, so it is used for those.
pub fn write(mut flat: Flat, diagnostics: &mut Vec<Diagnostic>) -> String {
    if flat.initial > 1 {
        let message = "only VEiP's dialect of `.fsm` has several initial states, so it is used here";
        let help = "DESops and UMDES do not read it; `.gen` has several initial states too";
        diagnostics.push(loss(flat.states[1].span, message, help));
        return write_veip(flat, diagnostics);
    }
    flat.respell(".fsm", without_controls, diagnostics);
    flat.report_lost_secret(".fsm", diagnostics);
    report_tuples(&flat, diagnostics);
    let flags = |event: &FlatEvent| {
        let control = if event.controllable == Some(false) { "uc" } else { "c" };
        format!("{control}\t{}", visibility(event))
    };
    let mut text = format!("{}\n", flat.states.len());
    for state in &flat.states {
        text += &format!("\n{}\t{}\t{}\n", state.name, u8::from(state.is_marked), state.moves.len());
        for step in &state.moves {
            let event = &flat.events[step.event.index()];
            text += &format!("{}\t{}\t{}\n", event.name, flat.states[step.target.index()].name, flags(event));
        }
    }
    text + &events_section(&flat, flags, "DESops cannot read", diagnostics)
}

pub fn write_veip(mut flat: Flat, diagnostics: &mut Vec<Diagnostic>) -> String {
    flat.respell(".fsm", without_spaces, diagnostics);
    if let Some(state) = flat.states.iter().find(|state| state.is_marked) {
        let help = "its second column says which states are secret; `.gen` holds marked states";
        diagnostics.push(loss(state.span, "VEiP's dialect cannot hold marked states", help));
    }
    diagnostics.extend(lost_controllability(flat.model, "VEiP's dialect"));
    let mut text = format!("{}\t{}\n", flat.states.len(), flat.initial);
    for state in &flat.states {
        text += &format!("\n{}\t{}\t{}\n", state.name, u8::from(!state.is_secret), state.moves.len());
        for step in &state.moves {
            let event = &flat.events[step.event.index()];
            text += &format!("{}\t{}\t{}\n", event.name, flat.states[step.target.index()].name, visibility(event));
        }
    }
    text + &events_section(&flat, |event| visibility(event).into(), "VEiP does not know", diagnostics)
}

fn visibility(event: &FlatEvent) -> &'static str {
    if event.is_observable { "o" } else { "uo" }
}

/// The events that no transition names, if there are any.
fn events_section(
    flat: &Flat,
    flags: impl Fn(&FlatEvent) -> String,
    objection: &str,
    diagnostics: &mut Vec<Diagnostic>,
) -> String {
    let mut is_used = vec![false; flat.events.len()];
    for step in flat.states.iter().flat_map(|state| &state.moves) {
        is_used[step.event.index()] = true;
    }
    let unused: Vec<&FlatEvent> =
        flat.events.iter().zip(is_used).filter(|(_, used)| !used).map(|(event, _)| event).collect();
    let Some(first) = unused.first() else { return String::new() };
    let message = format!("events without a transition are kept in a section `EVENTS`, which {objection}");
    let help = "remove that section from the end of the file before you give it to that tool";
    diagnostics.push(loss(first.span, message, help));
    let lines: String = unused.iter().map(|event| format!("{}\t{}\n", event.name, flags(event))).collect();
    format!("\nEVENTS\n{lines}")
}

fn report_tuples(flat: &Flat, diagnostics: &mut Vec<Diagnostic>) {
    let states = flat.states.iter().map(|state| (&state.name, state.span));
    let events = flat.events.iter().map(|event| (&event.name, event.span));
    let mut tuples = Group::default();
    for (name, span) in states.chain(events).filter(|(name, _)| name.starts_with('(')) {
        tuples.add(span, || code(name));
    }
    let warning = tuples.finish(Code::LostInConversion, "DESops may misread the name", "starts with `(`");
    diagnostics.extend(warning.map(|warning| warning.help("it takes a name that starts with `(` for a Python tuple")));
}

fn without_controls(name: &str) -> String {
    let name = name.replace(is_control, "_");
    if name.trim() == name && !name.is_empty() { name } else { format!("_{}", name.trim()) }
}

/// VEiP splits a line at any space.
fn without_spaces(name: &str) -> String {
    without_controls(&name.replace(char::is_whitespace, "_"))
}
