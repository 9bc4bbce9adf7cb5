//! The names that places and transitions go by.

use rustc_hash::{FxHashMap, FxHashSet};

use super::labels::{is_invisible, label};
use crate::formats::refusal::Result;
use crate::formats::xml::Element;
use crate::source::{Span, normalised};

const HIDDEN_NAMES: [&str; 4] = ["tau", "τ", "epsilon", "ε"];

type Name = (String, Span);

/// A place goes by its id if it has no name, or shares it.
pub fn of_places(places: &[Element]) -> Result<Vec<Name>> {
    let mut names: Vec<Option<Name>> = places.iter().map(|&place| written(place, "name")).collect();
    let mut uses = FxHashMap::<String, usize>::default();
    for (name, _) in names.iter().flatten() {
        *uses.entry(name.clone()).or_default() += 1;
    }
    for name in &mut names {
        name.take_if(|(name, _)| uses[name] > 1);
    }
    completed_by_ids(places, names)
}

/// Each transition's event, and whether it is hidden. TINA's names are all different, and its `label` is the event.
pub fn of_transitions(transitions: &[Element]) -> Result<Vec<(Name, bool)>> {
    let (mut names, mut hidden, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
    for &transition in transitions {
        let name = written(transition, "label").or(written(transition, "name"));
        let shown = name.clone().or(written(transition, "id")).map(|(text, _)| text).unwrap_or_default();
        let is_hidden = is_invisible(transition) || HIDDEN_NAMES.contains(&shown.as_str());
        if !is_hidden {
            seen.insert(shown);
        }
        names.push(name);
        hidden.push(is_hidden);
    }
    // A hidden transition cannot be one event with a visible one.
    for (name, &is_hidden) in names.iter_mut().zip(&hidden) {
        name.take_if(|(name, _)| is_hidden && seen.contains(name));
    }
    Ok(completed_by_ids(transitions, names)?.into_iter().zip(hidden).collect())
}

/// Editors wrap long names, so any run of white space counts as one space.
fn written(node: Element, name: &str) -> Option<Name> {
    let value = label(node, name)?;
    Some((normalised(value.text).split_whitespace().collect::<Vec<_>>().join(" "), value.span))
}

/// An id that is another node's name gets a prime.
fn completed_by_ids(nodes: &[Element], names: Vec<Option<Name>>) -> Result<Vec<Name>> {
    let mut taken: FxHashSet<String> = names.iter().flatten().map(|(name, _)| name.clone()).collect();
    let mut complete = Vec::new();
    for (node, name) in nodes.iter().zip(names) {
        let id = node.require("id")?;
        complete.push(name.unwrap_or_else(|| {
            let mut name = normalised(id.text).into_owned();
            while !taken.insert(name.clone()) {
                name.push('\'');
            }
            (name, id.span)
        }));
    }
    Ok(complete)
}
