//! Supremica's and Waters' `.wmod`, as far as it describes plain automata.

use crate::diagnostic::{Code, Diagnostic, Group};
use crate::formats::foreign::{Foreign, ForeignAutomaton, ForeignEvent};
use crate::formats::refusal::{Result, Unsupported, malformed};
use crate::formats::xml::{Element, Keys, Value};
use crate::model::{EventId, Transition};
use crate::source::{Span, normalised};
use crate::wording::code;

/// A declared event, or `None` for a proposition, which labels states.
type Declarations = Keys<Option<ForeignEvent>>;

pub fn read(root: Element, diagnostics: &mut Vec<Diagnostic>) -> Result<Foreign> {
    refuse_unsupported(root)?;
    let (mut foreign, mut declarations) = (Foreign::default(), Declarations::new("event"));
    for declaration in root.listed("EventDeclList", "EventDecl") {
        let (name, kind) = (name_of(declaration)?, declaration.require("Kind")?.text);
        let (hidden, controllable) = (declaration.says("Observable", false)?, Some(kind == "CONTROLLABLE"));
        let event = ForeignEvent { span: name.span, seen: None, hidden, controllable };
        declarations.insert(name, (kind != "PROPOSITION").then_some(event))?;
    }
    let mut properties = Group::default();
    for component in root.listed("ComponentList", "SimpleComponent") {
        if component.get("Kind").is_some_and(|kind| kind.text == "PROPERTY") {
            let (name, span) = component_name(component)?;
            properties.add(span, || code(name));
        } else {
            foreign.automata.push(automaton(component, &declarations)?);
        }
    }
    let warning =
        properties.finish(Code::IrregularFile, "left out of the system, as a `PROPERTY` component", "left out");
    diagnostics
        .extend(warning.map(|warning| warning.help("a property is checked against the system, and is no part of it")));
    if foreign.automata.is_empty() {
        return Err(malformed(
            root.span(),
            "this module has no automaton",
            "it needs at least one `<SimpleComponent>`",
        ));
    }
    let known: rustc_hash::FxHashSet<&str> =
        foreign.automata.iter().flat_map(|automaton| automaton.event_names.strings()).collect();
    for declaration in root.listed("EventDeclList", "EventDecl") {
        let name = name_of(declaration)?;
        if !known.contains(name.text) {
            learn(&mut foreign.unused, name, &declarations)?;
        }
    }
    Ok(foreign)
}

/// Every element must be one that is understood, or part of the drawing.
fn refuse_unsupported(root: Element) -> Result<()> {
    let mut unsupported = Unsupported::default();
    for element in root.descendants() {
        let parent = element.parent().map_or("", Element::name);
        let has_content = || element.children().any(|child| !child.name().ends_with("Geometry"));
        let kind = match element.name() {
            "GuardActionBlock" if has_content() => "guards and actions (`GuardActionBlock`)",
            "VariableComponent" => "variables (`VariableComponent`)",
            "ForeachComponent" => "foreach loops (`ForeachComponent`)",
            "Instance" => "instances of other modules (`Instance`)",
            "GroupNode" => "group nodes (`GroupNode`)",
            "EventAlias" => "event aliases (`EventAlias`)",
            "RangeList" if has_content() => "indexed events (`RangeList`)",
            name if is_understood(parent, name) => continue,
            name => &code(name),
        };
        unsupported.add(kind, element.span());
    }
    unsupported.refuse("let Supremica compile the module: send it to the analyzer, and save the automata as `.xml`")
}

/// Whether the element is plain, given that its parent is. Under any other parent it is left to
/// that parent to be refused.
fn is_understood(parent: &str, name: &str) -> bool {
    let plain: &[&str] = match parent {
        "Module" => &["Comment", "ConstantAliasList", "EventDeclList", "EventAliasList", "ComponentList"],
        "EventDeclList" => &["EventDecl"],
        "ComponentList" => &["SimpleComponent"],
        "SimpleComponent" => &["Graph", "SimpleIdentifier", "IndexedIdentifier", "AttributeMap"],
        "Graph" => &["LabelBlock", "NodeList", "EdgeList"],
        "NodeList" => &["SimpleNode"],
        "EdgeList" => &["Edge"],
        "Edge" => &["LabelBlock", "GuardActionBlock"],
        "LabelBlock" | "EventList" => &["SimpleIdentifier"],
        _ => return true,
    };
    plain.contains(&name) || name.ends_with("Geometry")
}

/// A name is an attribute, or else an identifier inside the element.
fn name_of(element: Element) -> Result<Value> {
    element
        .named("SimpleIdentifier")
        .next()
        .filter(|_| element.get("Name").is_none())
        .unwrap_or(element)
        .require("Name")
}

fn component_name(component: Element) -> Result<(String, Span)> {
    let indexed = component.named("IndexedIdentifier").next();
    let name = name_of(indexed.unwrap_or(component))?;
    let indices =
        indexed.into_iter().flat_map(Element::children).filter_map(|index| index.get("Value").or(index.get("Name")));
    let text = indices.fold(name.text.to_owned(), |text, index| format!("{text}[{}]", index.text));
    Ok((normalised(text).into(), name.span))
}

fn automaton(component: Element, declarations: &Declarations) -> Result<ForeignAutomaton> {
    let (name, span) = component_name(component)?;
    let mut automaton = ForeignAutomaton { name: Some((name.clone(), span)), ..ForeignAutomaton::default() };
    let mut knows_marking = false;
    let mut states = Keys::new("state");
    for graph in component.named("Graph") {
        for node in graph.listed("NodeList", "SimpleNode") {
            let name = node.require("Name")?;
            let id = automaton.new_state(name.text, name.span)?;
            states.insert(name, id)?;
            let mut propositions = node.listed("EventList", "SimpleIdentifier").filter_map(|label| label.get("Name"));
            automaton.states[id.index()].is_marked = propositions.any(|name| name.text == ":accepting");
            automaton.states[id.index()].initial = node.says("Initial", true)?.and(Some(name.span));
        }
        // The graph's own labels are events that it knows and blocks.
        for blocked in graph.listed("LabelBlock", "SimpleIdentifier") {
            let blocked = blocked.require("Name")?;
            knows_marking |= blocked.text == ":accepting";
            learn(&mut automaton, blocked, declarations)?;
        }
        for edge in graph.listed("EdgeList", "Edge") {
            let (source, target) = (states.get(edge.require("Source")?)?, states.get(edge.require("Target")?)?);
            for label in edge.listed("LabelBlock", "SimpleIdentifier") {
                let name = label.require("Name")?;
                let event = learn(&mut automaton, name, declarations)?.ok_or_else(|| {
                    malformed(
                        name.span,
                        format!("the proposition {} labels an edge", code(name.text)),
                        "declare it as an event",
                    )
                })?;
                automaton.transitions.push((Transition { source, event, target }, name.span));
            }
        }
    }
    if automaton.states.is_empty() {
        let message = format!("the component {} is empty: it has no states", code(name));
        return Err(malformed(
            span,
            message,
            "nothing can happen in a system that has it; remove it, or give it a state",
        ));
    }
    if !knows_marking && automaton.states.iter().all(|state| !state.is_marked) {
        for state in &mut automaton.states {
            state.is_marked = true;
        }
    }
    Ok(automaton)
}

/// Adds a declared event to the automaton's alphabet, unless it is a proposition.
fn learn(automaton: &mut ForeignAutomaton, name: Value, declarations: &Declarations) -> Result<Option<EventId>> {
    Ok(declarations.get(name)?.map(|event| {
        let id = automaton.event(name.text, event.span);
        automaton.events[id.index()] = event;
        id
    }))
}
