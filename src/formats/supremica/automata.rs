//! Supremica's `.xml`: a list of flat automata that share events by label.

use crate::formats::foreign::{Foreign, ForeignAutomaton};
use crate::formats::refusal::{Result, Unsupported, malformed};
use crate::formats::xml::{Element, Keys};
use crate::model::Transition;
use crate::source::normalised;

pub fn read(root: Element) -> Result<Foreign> {
    refuse_unsupported(root)?;
    let automata: Vec<ForeignAutomaton> = root.named("Automaton").map(automaton).collect::<Result<_>>()?;
    if automata.is_empty() {
        return Err(malformed(root.span(), "this file has no automaton", "it needs at least one `<Automaton>`"));
    }
    Ok(Foreign { automata, ..Foreign::default() })
}

fn refuse_unsupported(root: Element) -> Result<()> {
    let mut unsupported = Unsupported::default();
    let is_product = root.named("Automaton").nth(1).is_some();
    for event in root.named("Automaton").flat_map(|automaton| automaton.listed("Events", "Event")) {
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
