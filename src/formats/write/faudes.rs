//! `.gen` in libFAUDES' native form. Every name is quoted, so that none is taken for an index.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::flat::{Flat, FlatEvent, FlatState};
use crate::base::budget::Limit;

pub fn write(flat: &mut Flat) -> Result<String, Limit> {
    flat.respell(".gen", respell);
    flat.report_lost_secret(".gen");
    if flat.model.has_chances() {
        flat.lose(
            flat.states[0].span,
            "`.gen` cannot hold weights or a prior",
            "`.fsm` and `.pfa` hold them as probabilities",
        );
    }
    let state = |state: &FlatState| quoted(&state.name);
    let mut text = String::from("<Generator>\n\"model\"\n\n");
    let mut section = |name: &str, lines: &mut dyn Iterator<Item = String>| {
        text += &format!("<{name}>\n");
        for line in lines {
            flat.budget.spend(30)?;
            text += &(line + "\n");
        }
        text += &format!("</{name}>\n\n");
        Ok::<_, Limit>(())
    };
    let moves = flat.states.iter().flat_map(|source| source.moves.iter().map(move |step| (source, step)));
    let mut transitions = moves.map(|(source, step)| {
        let (event, target) = (&flat.events[step.event.index()], &flat.states[step.target.index()]);
        format!("{} {} {}", state(source), quoted(&event.name), state(target))
    });
    section("Alphabet", &mut flat.events.iter().map(event))?;
    section("States", &mut flat.states.iter().map(state))?;
    section("TransRel", &mut transitions)?;
    section("InitStates", &mut flat.states[..flat.initial.len()].iter().map(state))?;
    section("MarkedStates", &mut flat.states.iter().filter(|state| state.is_marked).map(state))?;
    Ok(text + "</Generator>\n")
}

fn event(event: &FlatEvent) -> String {
    let options = match (event.is_controllable, event.is_observable) {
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
