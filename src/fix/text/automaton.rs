//! What supervisors and filters have in common as text.

use crate::fix::looks::unused_name;
use crate::formats::write::items;
use crate::model::{EventId, Intruder, Model};
use crate::source::Sources;
use crate::syntax;

/// For each signal, its events that some transition can make happen. A machine must know no others,
/// since an event that only it knew would happen whenever it allowed.
pub fn events_by_signal(model: &Model, intruder: &Intruder) -> Vec<Vec<EventId>> {
    let mut can_happen = vec![false; model.events.len()];
    for automaton in model.automata.iter().filter(|automaton| !automaton.is_monitor) {
        let moves = automaton.moves.items().iter().map(|step| step.event);
        for event in moves.chain(automaton.rules.iter().map(|rule| rule.event)) {
            can_happen[event.index()] = true;
        }
    }
    let mut events = vec![Vec::new(); intruder.signal_names.len()];
    for &(event, signal) in intruder.sights.iter().filter(|(event, _)| can_happen[event.index()]) {
        events[signal.index()].push(event);
    }
    events
}

pub fn event_list(model: &Model, mut events: Vec<EventId>) -> String {
    events.sort_unstable();
    items(events.into_iter().map(|event| model.event_names.name(event))).join(", ")
}

/// `s0..s7`.
pub fn state_range(prefix: &str, count: usize) -> String {
    if count == 1 { format!("{prefix}0") } else { format!("{prefix}0..{prefix}{}", count - 1) }
}

pub fn automaton_name(model: &Model, wanted: &str) -> String {
    let is_taken = |name: &str| {
        let mut names = model.automata.iter().flat_map(|automaton| automaton.name.iter().chain(&automaton.template));
        names.any(|other| other == name) || model.variables.iter().any(|variable| variable.name == name)
    };
    unused_name(wanted, is_taken)
}

/// A copy whose automaton stands in a block, so that another can stand beside it.
pub fn as_product(model: &Model) -> Model {
    let mut copy = model.clone();
    copy.automata[0].name.get_or_insert_with(|| automaton_name(model, "Plant"));
    copy
}

/// The formatter cannot be interrupted, so a text too long for anyone to read is left as it is.
pub fn formatted(text: String) -> String {
    const MOST_BYTES: usize = 1 << 20;
    if text.len() > MOST_BYTES {
        return text;
    }
    let file = Sources::default().add("".as_ref(), text);
    syntax::lay_out(&file).unwrap_or_else(|_| file.text.clone())
}
