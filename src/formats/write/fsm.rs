//! `.fsm` as DESops and UMDES read it. Several initial states need VEiP's dialect.

use super::flat::{Event, Flat};
use super::loss::loss;
use crate::diagnostic::Diagnostic;
use crate::wording::is_control;

pub fn write(mut flat: Flat, diagnostics: &mut Vec<Diagnostic>) -> String {
    flat.respell(".fsm", respell, diagnostics);
    let is_veip = flat.initial > 1;
    let mut text = flat.states.len().to_string();
    if is_veip {
        text += &format!("\t{}", flat.initial);
        let marks =
            if flat.states.iter().any(|state| state.is_marked) { ", and cannot hold marked states" } else { "" };
        let message = format!("only VEiP's dialect of `.fsm` has several initial states; it is used here{marks}");
        diagnostics.push(loss(
            flat.states[1].span,
            message,
            "DESops and UMDES do not read it; `.gen` has several initial states too",
        ));
    } else {
        flat.report_lost_secret(".fsm", diagnostics);
    }
    text.push('\n');
    let mut is_used = vec![false; flat.events.len()];
    for state in &flat.states {
        let column = u8::from(if is_veip { !state.is_secret } else { state.is_marked });
        text += &format!("\n{}\t{column}\t{}\n", state.name, state.moves.len());
        for step in &state.moves {
            let event = &flat.events[step.event.index()];
            is_used[step.event.index()] = true;
            text += &format!("{}\t{}\t{}\n", event.name, flat.states[step.target.index()].name, flags(event));
        }
    }
    let unused = flat.events.iter().zip(is_used).filter(|(_, is_used)| !is_used);
    let unused: String = unused.map(|(event, _)| format!("{}\t{}\n", event.name, flags(event))).collect();
    if unused.is_empty() { text } else { format!("{text}\nEVENTS\n{unused}") }
}

fn flags(event: &Event) -> String {
    format!(
        "{}\t{}",
        if event.controllable == Some(false) { "uc" } else { "c" },
        if event.is_observable { "o" } else { "uo" }
    )
}

fn respell(name: &str) -> String {
    let name = name.replace(is_control, "_");
    if name.trim() == name && !name.is_empty() { name } else { format!("_{}", name.trim()) }
}
