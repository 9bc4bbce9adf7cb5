//! The labels of places, transitions and arcs, which each editor spells in its own way.

use crate::base::limits;
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic};
use crate::formats::refusal::{Result, Unsupported, malformed};
use crate::formats::xml::{Element, Value};
use crate::source::Span;

const COLOURS: &str = "colours";
const TIME: &str = "time";
pub const PRIORITIES: &str = "priorities";

/// Elements that say nothing about what can fire, or that are read where they are needed.
#[rustfmt::skip]
const PASSED_OVER: [&str; 29] = [
    "name", "label", "initialMarking", "capacity", "inscription", "arctype", "timed", "priority", "rate", "toolspecific",
    "finalmarkings", "graphics", "arcpath", "orientation", "labels", "text", "comment", "description", "documentation",
    "note", "token", "tokens", "tokenclass", "declaration", "definition", "stategroup", "infiniteServer", "tagged",
    "variables",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ArcKind {
    Normal,
    Read,
    Inhibitor,
    Reset,
}

/// Reads labels, and notes whatever in them makes the net more than a place/transition net.
#[derive(Default)]
pub struct Labels<'a> {
    pub unsupported: Unsupported,
    /// The first transition whose rate differs from that of the first.
    pub other_rate: Option<Span>,
    first_rate: Option<&'a str>,
    first_priority: Option<&'a str>,
    /// PIPE's first class of tokens. A second one makes the net coloured.
    first_colour: Option<&'a str>,
}

/// An attribute, or a child with a `text` or a `value`, if it is not blank.
pub fn label<'a>(element: Element<'a>, name: &str) -> Option<Value<'a>> {
    let in_child = || {
        let child = element.children().find(|child| child.name().eq_ignore_ascii_case(name))?;
        let inner = child.children().find(|inner| matches!(inner.name(), "text" | "value"));
        inner.unwrap_or(child).text().and_then(Value::trimmed).or(child.get("value"))
    };
    in_child().or(element.get(name)).and_then(Value::trimmed)
}

/// The same, or else what a tool's own section says under that name.
fn property<'a>(element: Element<'a>, name: &str) -> Option<Value<'a>> {
    let in_section = |section: Element<'a>| {
        let has_key = |entry: &Element| entry.get("key").is_some_and(|key| key.text == name);
        label(section, name).or_else(|| section.named("property").find(has_key)?.text()?.trimmed())
    };
    label(element, name).or_else(|| element.named("toolspecific").find_map(in_section))
}

fn is_set(element: Element, name: &str) -> Option<Span> {
    property(element, name).filter(|value| value.text.eq_ignore_ascii_case("true")).map(|value| value.span)
}

pub fn is_invisible(transition: Element) -> bool {
    let by_prom = property(transition, "activity").is_some_and(|activity| activity.text.ends_with("$invisible$"));
    by_prom || is_set(transition, "invisible").is_some()
}

impl<'a> Labels<'a> {
    /// Notes a child of the net, or of a part of it, unless it is known to be harmless.
    pub fn inspect(&mut self, parent: Element, child: Element) {
        let kind = match child.name() {
            "type" if parent.name() == "arc" => return,
            "type" | "hlinitialMarking" | "hlinscription" | "condition" => COLOURS.into(),
            "delay" if is_any_time(child) => return,
            "delay" => TIME.into(),
            name if PASSED_OVER.contains(&name) => return,
            name => code(name),
        };
        self.unsupported.add(&kind, child.span());
    }

    pub fn inspect_net(&mut self, net: Element) {
        let is_coloured =
            |kind: &Value| ["symmetric", "highlevel", "hlpn"].iter().any(|it| kind.text.to_lowercase().contains(it));
        if let Some(kind) = net.get("type").filter(is_coloured) {
            self.unsupported.add(COLOURS, kind.span);
        }
    }

    pub fn inspect_node(&mut self, node: Element<'a>) {
        for child in node.children() {
            self.inspect(node, child);
        }
        let other_than =
            |name, usual: &str| property(node, name).filter(|value| value.text != usual).map(|value| value.span);
        let times = [
            is_set(node, "timed"),
            is_set(node, "urgent"),
            other_than("invariant", "< inf"),
            other_than("distributionType", "IMMEDIATE"),
        ];
        if let Some(span) = times.into_iter().flatten().next() {
            self.unsupported.add(TIME, span);
        }
        if let Some(guard) = label(node, "guard").filter(|guard| guard.text != "true") {
            self.unsupported.add("guards", guard.span);
        }
        if node.name() == "transition" {
            let differs =
                |value: &Value<'a>, first: &mut Option<&'a str>| *first.get_or_insert(value.text) != value.text;
            if let Some(priority) = property(node, "priority").filter(|own| differs(own, &mut self.first_priority)) {
                self.unsupported.add(PRIORITIES, priority.span);
            }
            let rate =
                property(node, "rate").or(property(node, "weight")).filter(|own| differs(own, &mut self.first_rate));
            self.other_rate = self.other_rate.or(rate.map(|rate| rate.span));
        }
    }

    pub fn initial_tokens(&mut self, place: Element<'a>) -> Result<i64> {
        label(place, "initialMarking").map_or(Ok(0), |value| self.tokens(value))
    }

    /// PIPE writes 0 for a place without one.
    pub fn capacity(&mut self, place: Element<'a>) -> Result<Option<i64>> {
        Ok(property(place, "capacity").map(|value| self.tokens(value)).transpose()?.filter(|&tokens| tokens > 0))
    }

    pub fn arc(&mut self, arc: Element<'a>) -> Result<(ArcKind, i64)> {
        let written = label(arc, "arctype").or(property(arc, "type"));
        let kind = match written.map(|kind| kind.text.to_ascii_lowercase()).as_deref() {
            None | Some("normal" | "regular" | "timed") => ArcKind::Normal,
            Some("read" | "test") => ArcKind::Read,
            Some("inhibitor" | "inhibition" | "tapninhibitor") => ArcKind::Inhibitor,
            Some("reset") => ArcKind::Reset,
            Some(other) => {
                self.unsupported
                    .add(&format!("arcs of the type {}", code(other)), written.map_or(arc.span(), |it| it.span));
                ArcKind::Normal
            }
        };
        // In TAPAAL's own files, the inscription of an arc from a place says how old its tokens may be.
        let (ages, inscription) = match label(arc, "inscription") {
            Some(ages) if ages.text.starts_with(['[', '(']) => (Some(ages), None),
            inscription => (None, inscription),
        };
        if let Some(ages) = ages.filter(|ages| ages.text.replace(' ', "") != "[0,inf)") {
            self.unsupported.add(TIME, ages.span);
        }
        Ok((kind, label(arc, "weight").or(inscription).map_or(Ok(1), |value| self.tokens(value))?))
    }

    /// A number, or PIPE's list of classes and numbers: `Default,1`.
    pub fn tokens(&mut self, value: Value<'a>) -> Result<i64> {
        let fields: Vec<&str> = value.text.split(',').map(str::trim).collect();
        if fields.len() == 1 || fields.len() % 2 == 1 || fields[0].parse::<i64>().is_ok() {
            return number(value.text, value.span);
        }
        let mut total = 0;
        for pair in fields.chunks(2) {
            if pair[1].contains('(') {
                self.unsupported.add("weights that depend on the marking", value.span);
                return Ok(1);
            }
            let tokens = number(pair[1], value.span)?;
            if tokens > 0 && *self.first_colour.get_or_insert(pair[0]) != pair[0] {
                self.unsupported.add(COLOURS, value.span);
            }
            total += tokens;
        }
        Ok(total)
    }
}

fn number(text: &str, span: Span) -> Result<i64> {
    match text.strip_suffix(".0").unwrap_or(text).parse::<u128>() {
        Ok(tokens) if tokens < limits::DOMAIN.into() => Ok(tokens as i64),
        Ok(_) => Err(Diagnostic::new(Code::TooLarge, span, "this is more tokens than the limit of 2³² − 1").into()),
        Err(_) => {
            Err(malformed(span, format!("{} is not a number of tokens", code(text)), "write a whole number from 0 up"))
        }
    }
}

/// TINA's interval from 0 to infinity, which restricts nothing.
fn is_any_time(delay: Element) -> bool {
    let ends: Vec<_> = delay.named("interval").flat_map(Element::children).filter_map(Element::text).collect();
    matches!(ends[..], [first, last] if first.text.trim() == "0" && last.text.trim() == "infty")
}
