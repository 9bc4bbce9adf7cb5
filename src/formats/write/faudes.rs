//! `.gen` in libFAUDES' native form. Every name is quoted, so that none is taken for an index.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::flat::{Flat, FlatEvent, FlatState};
use crate::diagnostic::Diagnostic;

pub fn write(mut flat: Flat, diagnostics: &mut Vec<Diagnostic>) -> String {
    flat.respell(".gen", respell, diagnostics);
    flat.report_lost_secret(".gen", diagnostics);
    let state = |state: &FlatState| quoted(&state.name);
    let transitions = flat.states.iter().flat_map(|source| source.moves.iter().map(move |step| (source, step)));
    let transitions = transitions.map(|(source, step)| {
        format!(
            "{} {} {}",
            state(source),
            quoted(&flat.events[step.event.index()].name),
            state(&flat.states[step.target.index()])
        )
    });
    let sections = [
        section("Alphabet", flat.events.iter().map(event)),
        section("States", flat.states.iter().map(state)),
        section("TransRel", transitions),
        section("InitStates", flat.states[..flat.initial].iter().map(state)),
        section("MarkedStates", flat.states.iter().filter(|state| state.is_marked).map(state)),
    ];
    format!("<Generator>\n\"model\"\n\n{}</Generator>\n", sections.concat())
}

fn section(name: &str, lines: impl Iterator<Item = String>) -> String {
    format!("<{name}>\n{}</{name}>\n\n", lines.map(|line| line + "\n").collect::<String>())
}

fn event(event: &FlatEvent) -> String {
    let options = match (event.controllable == Some(true), event.is_observable) {
        (false, true) => "",
        (true, true) => " +C+",
        (false, false) => " +o+",
        (true, false) => " +Co+",
    };
    quoted(&event.name) + options
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;"))
}

/// libFAUDES takes only visible ASCII, without `"` and `#`.
fn respell(name: &str) -> String {
    let plain = name.nfd().filter(|&character| !is_combining_mark(character));
    let name: String = plain.map(|c| if c.is_ascii_graphic() && c != '"' && c != '#' { c } else { '_' }).collect();
    if name.is_empty() { "_".into() } else { name }
}
