//! From the XML to a net: its pages, nodes and arcs.

use std::collections::BTreeMap;

use super::labels::{ArcKind, Labels, PRIORITIES, label};
use super::naming;
use super::net::{Link, Net, NetTransition, Place};
use crate::base::wording::{code, count};
use crate::diagnostic::{Code, Diagnostic};
use crate::formats::refusal::{Result, malformed};
use crate::formats::setting::Setting;
use crate::formats::xml::{Element, Keys, Value};
use crate::source::normalised;

const UNFOLD_IT: &str =
    "desc reads place/transition nets without time; unfold colours in the editor, and remove the rest";

/// The elements of a net, from all of its pages.
#[derive(Default)]
struct Parts<'a> {
    places: Vec<Element<'a>>,
    transitions: Vec<Element<'a>>,
    references: Vec<Element<'a>>,
    arcs: Vec<Element<'a>>,
}

/// What an id stands for, by its position among the parts of its kind.
#[derive(Clone, Copy)]
enum End {
    Place(usize),
    Transition(usize),
    Reference(usize),
}

pub fn parse(root: Element, setting: &mut Setting) -> Result<Net> {
    let (element, mut labels, mut parts) = (only_net(root)?, Labels::default(), Parts::default());
    labels.inspect_net(element);
    parts.gather(element, &mut labels);
    // A coloured net is refused before its markings and inscriptions are taken for numbers.
    std::mem::take(&mut labels.unsupported).refuse(UNFOLD_IT)?;
    if parts.transitions.is_empty() {
        return Err(malformed(element.span(), "this net has no transition", "it needs at least one `<transition>`"));
    }
    // Nets from several files make a product, so each goes by the name of its file.
    let path = &setting.file.path;
    let name =
        path.extension().and(path.file_stem()).map_or("Net".into(), |stem| normalised(stem.to_string_lossy()).into());
    let mut net =
        Net { name, places: Vec::new(), transitions: Vec::new(), final_markings: Vec::new(), span: element.span() };
    let mut capacities = Vec::new();
    for (&place, (name, span)) in parts.places.iter().zip(naming::of_places(&parts.places)?) {
        let (initial, capacity) = (labels.initial_tokens(place)?, labels.capacity(place)?);
        if let Some(capacity) = capacity.filter(|&capacity| capacity < initial) {
            let message =
                format!("{} starts with {}, but its capacity is {capacity}", code(name), count(initial, "token"));
            return Err(malformed(span, message, "raise the capacity"));
        }
        net.places.push(Place { name, span, initial });
        capacities.push(capacity);
    }
    for ((name, span), is_hidden) in naming::of_transitions(&parts.transitions)? {
        net.transitions.push(NetTransition { name, span, is_hidden, links: Vec::new() });
    }
    let ids = parts.ids()?;
    for ((transition, place), mut link) in parts.links(&ids, &mut labels)? {
        match capacities[place] {
            Some(capacity) if link.resets && link.gives > capacity => link.allow_at_most(-1),
            Some(capacity) if !link.resets && link.change() > 0 => link.allow_at_most(capacity - link.change()),
            _ => {}
        }
        net.transitions[transition].links.push(link);
    }
    for marking in element.listed("finalmarkings", "marking") {
        setting.expense.add(net.places.len() as u64)?;
        net.final_markings.push((parts.marking(marking, &ids, &mut labels)?, marking.span()));
    }
    labels.unsupported.refuse(UNFOLD_IT)?;
    setting.warnings.extend(labels.other_rate.map(|span| {
        Diagnostic::new(Code::IrregularFile, span, "the rates or weights of the transitions are not read")
            .help("only `leakage` heeds chances, and it takes all enabled transitions to be equally likely")
    }));
    Ok(net)
}

fn only_net(root: Element<'_>) -> Result<Element<'_>> {
    let mut nets = root.named("net").filter(|net| net.get("active").is_none_or(|active| active.text != "false"));
    match (nets.next(), nets.next()) {
        (Some(net), None) => Ok(net),
        (_, Some(second)) => Err(malformed(second.span(), "a second net starts here", "put each in a file of its own")),
        (None, _) => Err(malformed(root.span(), "this file has no net", "it needs a `<net>`")),
    }
}

impl<'a> Parts<'a> {
    fn gather(&mut self, page: Element<'a>, labels: &mut Labels<'a>) {
        for child in page.children() {
            let list = match child.name() {
                "place" => &mut self.places,
                "transition" => &mut self.transitions,
                "referencePlace" | "referenceTransition" => &mut self.references,
                "arc" => &mut self.arcs,
                "page" => {
                    self.gather(child, labels);
                    continue;
                }
                _ => {
                    labels.inspect(page, child);
                    continue;
                }
            };
            list.push(child);
            labels.inspect_node(child);
        }
    }

    fn ids(&self) -> Result<Keys<End>> {
        let mut ids = Keys::new("node");
        let kinds = [
            (&self.places, End::Place as fn(usize) -> End),
            (&self.transitions, End::Transition),
            (&self.references, End::Reference),
        ];
        for (nodes, end) in kinds {
            for (position, node) in nodes.iter().enumerate() {
                ids.insert(node.require("id")?, end(position))?;
            }
        }
        Ok(ids)
    }

    /// The place or transition that the id stands for, through any reference nodes.
    fn resolve(&self, id: Value, ids: &Keys<End>) -> Result<End> {
        const LONGEST_CHAIN: usize = 1000;
        let mut end = ids.get(id)?;
        for _ in 0..LONGEST_CHAIN {
            let End::Reference(position) = end else { return Ok(end) };
            end = ids.get(self.references[position].require("ref")?)?;
        }
        let message = format!("the references from {} lead to no place or transition", code(id.text));
        Err(malformed(id.span, message, "look for a cycle among them"))
    }

    /// By transition and place. The weights of parallel arcs add up.
    fn links(&self, ids: &Keys<End>, labels: &mut Labels<'a>) -> Result<BTreeMap<(usize, usize), Link>> {
        let mut links = BTreeMap::new();
        for &arc in &self.arcs {
            let ends = (self.resolve(arc.require("source")?, ids)?, self.resolve(arc.require("target")?, ids)?);
            let (place, transition, is_input) = match ends {
                (End::Place(place), End::Transition(transition)) => (place, transition, true),
                (End::Transition(transition), End::Place(place)) => (place, transition, false),
                (End::Transition(_), _) if label(arc, "type").is_some_and(|kind| kind.text.starts_with("prior")) => {
                    labels.unsupported.add(PRIORITIES, arc.span());
                    continue;
                }
                _ => {
                    let message = "this arc joins two places, or two transitions";
                    return Err(malformed(arc.span(), message, "an arc joins a place and a transition"));
                }
            };
            let link = links.entry((transition, place)).or_insert(Link { place, ..Link::default() });
            match labels.arc(arc)? {
                (ArcKind::Normal, weight) if is_input => link.takes += weight,
                (ArcKind::Normal, weight) => link.gives += weight,
                (ArcKind::Read, weight) => link.least = link.least.max(weight),
                (ArcKind::Inhibitor, 0) => {
                    let help = "its weight is the fewest tokens that disable the transition, which is usually 1";
                    return Err(malformed(arc.span(), "this inhibitor arc has the weight 0", help));
                }
                (ArcKind::Inhibitor, weight) => link.allow_at_most(weight - 1),
                (ArcKind::Reset, _) => link.resets = true,
            }
            link.least = link.least.max(link.takes);
        }
        Ok(links)
    }

    fn marking(&self, marking: Element<'a>, ids: &Keys<End>, labels: &mut Labels<'a>) -> Result<Vec<i64>> {
        let mut tokens = vec![0; self.places.len()];
        for entry in marking.named("place") {
            let id = entry.require("idref")?;
            let End::Place(place) = self.resolve(id, ids)? else {
                return Err(malformed(id.span, format!("{} is not a place", code(id.text)), "only places hold tokens"));
            };
            tokens[place] = label(entry, "text").map_or(Ok(1), |value| labels.tokens(value))?;
        }
        Ok(tokens)
    }
}
