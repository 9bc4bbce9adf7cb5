//! Supremica's `.xml`: a list of flat automata that share events by label.

use super::remarks::{is_property, left_out, no_automaton, split_events};
use crate::base::wording::code;
use crate::diagnostic::Group;
use crate::formats::foreign::{Foreign, ForeignAutomaton};
use crate::formats::refusal::{Result, Unsupported};
use crate::formats::setting::Setting;
use crate::formats::xml::{Element, Keys};
use crate::model::Transition;
use crate::source::normalised;

pub fn read(root: Element, setting: &mut Setting) -> Result<Foreign> {
    let (properties, system): (Vec<_>, Vec<_>) = root.named("Automaton").partition(|&element| is_property(element));
    if system.is_empty() {
        return Err(no_automaton(root));
    }
    refuse_unsupported(&system)?;
    let mut foreign =
        Foreign { automata: system.into_iter().map(automaton).collect::<Result<_>>()?, ..Foreign::default() };
    let mut omitted = Group::default();
    for element in properties {
        let (name, property) = (element.require("name")?, automaton(element)?);
        omitted.add(name.span, || code(name.text));
        foreign.add_unused(property.event_names.strings().zip(property.events.iter().copied()));
    }
    setting.warnings.extend(left_out(omitted).into_iter().chain(split_events(&foreign)));
    Ok(foreign)
}

fn refuse_unsupported(automata: &[Element]) -> Result<()> {
    let mut unsupported = Unsupported::default();
    let is_product = automata.len() > 1;
    for event in automata.iter().flat_map(|automaton| automaton.listed("Events", "Event")) {
        if let Some(span) = event.says("prioritized", false)?
            && is_product
        {
            unsupported.add("prioritized synchronisation", span);
        }
        if let Some(span) = event.says("epsilon", true)? {
            unsupported.add("epsilon events", span);
        }
    }
    unsupported.refuse(
        "desc lets an event happen only when every automaton that knows it takes it; compose these in Supremica",
    )
}

fn automaton(element: Element) -> Result<ForeignAutomaton> {
    let name = element.require("name")?;
    let mut automaton =
        ForeignAutomaton { name: Some((normalised(name.text).into(), name.span)), ..Default::default() };
    let (mut events, mut states) = (Keys::new("event"), Keys::new("state"));
    for event in element.listed("Events", "Event") {
        let key = event.require_either("id", "label")?;
        let label = event.get("label").unwrap_or(key);
        let id = automaton.event(label.text, label.span);
        events.insert(key, id)?;
        let known = &mut automaton.events[id.index()];
        match event.says("observable", false)? {
            Some(span) => known.hidden = Some(span),
            None => known.seen = Some(label.span),
        }
        known.controllable = Some(event.says("controllable", false)?.is_none());
    }
    for state in element.listed("States", "State") {
        let key = state.require_either("id", "name")?;
        let name = state.get("name").unwrap_or(key);
        let id = automaton.new_state(name.text, name.span)?;
        states.insert(key, id)?;
        if state.says("initial", true)?.is_some() {
            automaton.states[id.index()].initial = Some(name.span);
        }
        automaton.states[id.index()].is_marked = state.says("accepting", true)?.is_some();
    }
    for transition in element.listed("Transitions", "Transition") {
        let source = states.get(transition.require("source")?)?;
        let target = states.get(transition.require("dest")?)?;
        let event = transition.require("event")?;
        automaton.transitions.push((Transition { source, event: events.get(event)?, target }, event.span));
    }
    Ok(automaton)
}
