//! The XML of IDES (`.xmd`) and of Nadzoru (`.xml`).
//!
//! Both list states, events and transitions, which refer to each other by id. IDES gives names and flags as elements,
//! and Nadzoru gives them as attributes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::foreign::{Foreign, ForeignAutomaton};
use super::refusal::{Result, Unsupported, malformed};
use super::xml::{Element, Keys, Value};
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic, Group};
use crate::model::Transition;
use crate::source::{Span, normalised};

pub fn read(root: Element, diagnostics: &mut Vec<Diagnostic>) -> Result<Foreign> {
    refuse_unsupported(root)?;
    let mut automaton = ForeignAutomaton::default();
    let (mut states, mut events) = (Keys::new("state"), Keys::new("event"));
    let mut renamed = Group::default();
    for (element, name, span) in distinct_names(root, "state", &mut renamed)? {
        let id = automaton.new_state(&name, span)?;
        states.insert(element.require("id")?, id)?;
        let state = &mut automaton.states[id.index()];
        state.initial = has_flag(element, "initial")?.then_some(span);
        state.is_marked = has_flag(element, "marked")?;
    }
    for (element, name, span) in distinct_names(root, "event", &mut renamed)? {
        let id = automaton.event(&name, span);
        events.insert(element.require("id")?, id)?;
        let event = &mut automaton.events[id.index()];
        event.hidden = if has_flag(element, "observable")? { None } else { Some(span) };
        event.controllable = Some(has_flag(element, "controllable")?);
    }
    for element in root.listed("data", "transition") {
        let (source, target) = (states.get(element.require("source")?)?, states.get(element.require("target")?)?);
        let event = element.require("event")?;
        automaton.transitions.push((Transition { source, event: events.get(event)?, target }, event.span));
    }
    if automaton.states.is_empty() {
        let message = "this model has no states, and so no initial state";
        return Err(malformed(root.span(), message, "it needs at least one `<state>` in `<data>`"));
    }
    let warning = renamed.finish(Code::IrregularFile, "repeated name", "renamed");
    diagnostics.extend(warning.map(|warning| warning.help("they differ in the file, so each has its id added")));
    Ok(automaton.into())
}

fn refuse_unsupported(root: Element) -> Result<()> {
    if let Some(kind) = root.get("type").filter(|kind| kind.text != "FSA") {
        let message = format!("this model is of the type {}, which desc does not read", code(kind.text));
        let error = Diagnostic::new(Code::UnsupportedFormat, kind.span, message);
        return Err(error.help("save each of its automata as a model of the type `FSA`").into());
    }
    let mut unsupported = Unsupported::default();
    for element in root.named("data").flat_map(Element::children) {
        match element.name() {
            "transition" if element.get("event").is_none_or(|event| event.text.is_empty()) => {
                unsupported.add("transitions without an event", element.span());
            }
            "state" | "event" | "transition" => {}
            other => unsupported.add(&code(other), element.span()),
        }
    }
    unsupported
        .refuse("desc reads states, events, and transitions that have an event; a silent one may be unobservable")
}

/// Each state or event with the name that it goes by. One without a name goes by its id, and those that would share a
/// name have their ids added, as in `idle#3`.
fn distinct_names<'a>(
    root: Element<'a>,
    kind: &'a str,
    renamed: &mut Group,
) -> Result<Vec<(Element<'a>, String, Span)>> {
    let mut uses = FxHashMap::<String, usize>::default();
    for name in root.listed("data", kind).filter_map(written_name) {
        *uses.entry(normalised(name.text).into()).or_default() += 1;
    }
    let mut taken: FxHashSet<String> = uses.keys().cloned().collect();
    let mut names = Vec::new();
    for element in root.listed("data", kind) {
        let (id, written) = (element.require("id")?, written_name(element));
        let span = written.unwrap_or(id).span;
        let mut name = normalised(written.unwrap_or(id).text).into_owned();
        if written.is_none() || uses[&name] > 1 {
            while taken.contains(&name) {
                name = format!("{name}#{}", normalised(id.text));
            }
            taken.insert(name.clone());
            if written.is_some() {
                renamed.add(span, || code(&name));
            }
        }
        names.push((element, name, span));
    }
    Ok(names)
}

fn written_name(element: Element) -> Option<Value> {
    let name = element.get("name").or_else(|| element.named("name").next()?.text())?;
    Some(name).filter(|name| !name.text.trim().is_empty())
}

fn has_flag<'a>(element: Element<'a>, flag: &'a str) -> Result<bool> {
    match element.get(flag) {
        Some(value) => value.truth(flag),
        None => Ok(element.listed("properties", flag).next().is_some()),
    }
}
