//! libFAUDES' `.gen` in its XML form.

use super::generator::{UNTIMED_ONLY, behaviour_in};
use super::ranges::Ranges;
use crate::formats::foreign::{Foreign, ForeignAutomaton};
use crate::formats::refusal::{Result, Unsupported, malformed};
use crate::formats::xml::{Element, Keys, Value};
use crate::model::Transition;
use crate::wording::code;

pub fn read(root: Element) -> Result<Foreign> {
    let mut unsupported = Unsupported::default();
    for element in root.descendants().filter(|element| !element.is_empty()) {
        behaviour_in(element.name()).into_iter().for_each(|kind| unsupported.add(kind, element.span()));
    }
    unsupported.refuse(UNTIMED_ONLY)?;

    let mut automaton = ForeignAutomaton::default();
    let (mut events, mut states, mut ranges) = (Keys::new("event"), Keys::new("state"), Ranges::default());
    for element in root.listed("Alphabet", "Event") {
        let name = element.require("name")?;
        let id = automaton.event(name.text, name.span);
        events.insert(name, id)?;
        let event = &mut automaton.events[id.index()];
        event.hidden = element.named("Observable").next().map(|flag| flag.says("value", false)).transpose()?.flatten();
        event.controllable = Some(has_flag(element, "Controllable")?);
    }
    for element in root.named("StateSet").flat_map(Element::children) {
        if element.name() == "Consecutive" {
            for index in
                ranges.indices(number(element.require("from")?)?, number(element.require("to")?)?, element.span())?
            {
                let key = Value { text: &index.to_string(), span: element.span() };
                states.insert(key, automaton.new_state(key.text, key.span)?)?;
            }
        } else if element.name() == "State" {
            let key = element.require("id")?;
            let name = element.get("name").unwrap_or(key);
            let id = automaton.new_state(name.text, name.span)?;
            states.insert(key, id)?;
            automaton.states[id.index()].initial = has_flag(element, "Initial")?.then_some(name.span);
            automaton.states[id.index()].is_marked = has_flag(element, "Marked")?;
        }
    }
    for element in root.listed("TransitionRelation", "Transition") {
        let (source, target) = (states.get(element.require("x1")?)?, states.get(element.require("x2")?)?);
        let event = element.require("event")?;
        automaton.transitions.push((Transition { source, event: events.get(event)?, target }, event.span));
    }
    Ok(automaton.into())
}

/// A flag is an empty element, which `value="false"` turns off.
fn has_flag<'a>(element: Element<'a>, flag: &'a str) -> Result<bool> {
    element.named(flag).next().map_or(Ok(false), |flag| Ok(flag.says("value", false)?.is_none()))
}

fn number(value: Value) -> Result<u64> {
    let not_a_number =
        |_| malformed(value.span, format!("{} is not a state's index", code(value.text)), "write a whole number");
    value.text.trim().parse().map_err(not_a_number)
}
