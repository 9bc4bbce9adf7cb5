//! `.fsm`, in the dialect of DESops and UMDES or in that of VEiP, whose `.pfa` adds a prior.

use super::Target;
use super::flat::{Flat, FlatEvent};
use crate::base::budget::Limit;
use crate::base::wording::{code, is_control};
use crate::diagnostic::{Code, Group};

pub fn write(flat: &mut Flat, target: Target) -> Result<String, Limit> {
    let is_veip = target != Target::Fsm || flat.initial.len() > 1;
    if is_veip {
        prepare_for_veip(flat, target);
    } else {
        flat.respell(".fsm", without_controls);
        flat.report_lost_secret(".fsm");
        report_tuples(flat);
    }
    let flags = |event: &FlatEvent| {
        let visibility = if event.is_observable { "o" } else { "uo" };
        let control = if event.is_controllable { "c\t" } else { "uc\t" };
        format!("{}{visibility}", if is_veip { "" } else { control })
    };
    let has_prior = target == Target::Pfa || flat.initial.len() > 1 && !flat.model.priors.is_empty();
    let mut text = if is_veip {
        format!("{}\t{}\n", flat.states.len(), flat.initial.len())
    } else {
        format!("{}\n", flat.states.len())
    };
    let mut is_used = vec![false; flat.events.len()];
    for (position, state) in flat.states.iter().enumerate() {
        flat.budget.spend(30 * (1 + state.moves.len() as u64))?;
        let second = u8::from(if is_veip { !state.is_secret } else { state.is_marked });
        let prior = has_prior.then(|| flat.initial.get(position).unwrap_or(&0.0));
        text += &format!("\n{}\t{second}\t{}{}\n", state.name, state.moves.len(), column(prior));
        for (position, step) in state.moves.iter().enumerate() {
            let (event, target) = (&flat.events[step.event.index()], &flat.states[step.target.index()]);
            text +=
                &format!("{}\t{}\t{}{}\n", event.name, target.name, flags(event), column(state.chances.get(position)));
            is_used[step.event.index()] = true;
        }
    }
    if let Some(never) = flat.initial.iter().position(|&chance| has_prior && chance == 0.0) {
        let help = "there a state is initial only if its probability is above 0";
        flat.lose(flat.states[never].span, "VEiP's dialect cannot hold an initial state whose prior is 0", help);
    }
    if let Some(first) = is_used.iter().position(|&used| !used) {
        let objection = if is_veip { "VEiP does not know" } else { "DESops cannot read" };
        let message = format!("events without a transition are kept in a section `EVENTS`, which {objection}");
        let help = "remove that section from the end of the file before you give it to that tool";
        flat.lose(flat.events[first].span, message, help);
        text += "\nEVENTS\n";
        for (event, _) in flat.events.iter().zip(is_used).filter(|&(_, used)| !used) {
            text += &format!("{}\t{}\n", event.name, flags(event));
        }
    }
    Ok(text)
}

fn column(chance: Option<&f64>) -> String {
    chance.map(|chance| format!("\t{chance}")).unwrap_or_default()
}

fn prepare_for_veip(flat: &mut Flat, target: Target) {
    if target == Target::Fsm {
        let message = "only VEiP's dialect of `.fsm` has several initial states, so it is used here";
        flat.lose(
            flat.states[1].span,
            message,
            "DESops and UMDES do not read it; `.gen` has several initial states too",
        );
    }
    flat.respell(".fsm", without_spaces);
    if let Some(state) = flat.states.iter().find(|state| state.is_marked) {
        let help = "its second column says which states are secret; `.gen` holds marked states";
        flat.lose(state.span, "VEiP's dialect cannot hold marked states", help);
    }
    if let Some(event) = flat.events.iter().find(|event| !event.is_controllable) {
        flat.lose(event.span, "VEiP's dialect does not say which events are controllable", "`.gen` does");
    }
}

fn report_tuples(flat: &mut Flat) {
    let states = flat.states.iter().map(|state| (&state.name, state.span));
    let events = flat.events.iter().map(|event| (&event.name, event.span));
    let mut tuples = Group::default();
    for (name, span) in states.chain(events).filter(|(name, _)| name.starts_with('(')) {
        tuples.add(span, || code(name));
    }
    let warning = tuples.finish(Code::LostInConversion, "DESops may misread the name", "starts with `(`");
    flat.losses.extend(warning.map(|warning| warning.help("it takes a name that starts with `(` for a Python tuple")));
}

fn without_controls(name: &str) -> String {
    let name = name.replace(is_control, "_");
    if name.trim() == name && !name.is_empty() { name } else { format!("_{}", name.trim()) }
}

/// VEiP splits a line at any space.
fn without_spaces(name: &str) -> String {
    without_controls(&name.replace(char::is_whitespace, "_"))
}
