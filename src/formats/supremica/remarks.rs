//! What is said of a file in any of Supremica's formats.

use std::collections::BTreeMap;

use crate::base::wording::{code, count};
use crate::diagnostic::{Code, Diagnostic, Group};
use crate::formats::foreign::Foreign;
use crate::formats::refusal::{Refusal, malformed};
use crate::formats::xml::Element;
use crate::source::{Span, literal};

/// A module says `Kind="PROPERTY"`, and `.xml` says `type="Property"`.
pub fn is_property(automaton: Element) -> bool {
    automaton.get("Kind").or(automaton.get("type")).is_some_and(|kind| kind.text.eq_ignore_ascii_case("property"))
}

pub fn left_out(properties: Group) -> Option<Diagnostic> {
    let warning = properties.finish(Code::IrregularFile, "left out the `PROPERTY` component", "left out")?;
    Some(warning.help("a property is checked against the system, and is no part of it"))
}

pub fn no_automaton(root: Element) -> Refusal {
    malformed(root.span(), "this file has no automaton", "it needs at least one that is not a property")
}

/// Compiling splits an event into a copy for each guard, such as `move.{x==1}`, and each copy is an event of its own.
pub fn split_events(foreign: &Foreign) -> Option<Diagnostic> {
    let mut copies = BTreeMap::<&str, BTreeMap<&str, Span>>::new();
    for automaton in &foreign.automata {
        for (name, event) in automaton.event_names.strings().zip(&automaton.events) {
            if let Some((original, _)) = name.split_once(".{").filter(|_| event.hidden.is_none()) {
                copies.entry(original).or_default().entry(name).or_insert(event.span);
            }
        }
    }
    copies.retain(|_, own| own.len() > 1);
    let mut split = Group::default();
    for (original, own) in &copies {
        split.add(*own.values().min()?, || format!("{} into {}", code(original), count(own.len(), "event")));
    }
    let (original, own) = copies.first_key_value()?;
    let shown: Vec<_> =
        own.keys().take(3).map(|name| literal(name)).chain(own.iter().nth(3).map(|_| "…".into())).collect();
    let help = format!(
        "an intruder who tells the copies apart sees the guard; check the `.wmod` itself, or make them alike in a file \
         that imports this one: `intruder watcher sees ({}) as {}, …;`",
        shown.join(", "),
        literal(original)
    );
    Some(split.finish(Code::IrregularFile, "compiling has split the event", "one of the copies")?.help(help))
}
