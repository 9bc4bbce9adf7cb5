//! `.wdes`, which is a module after compiling: a plain list of events and automata.
//!
//! Its automata block and mark as a module's do, so it is parsed to the same tree.

use super::parse::COMPILE_IT;
use super::parser::{ModuleParser, content, name};
use super::tree::{Automaton, Component, Edge, Identifier, Labels, Module, Repeated, SimpleNode};
use crate::formats::refusal::Result;
use crate::formats::supremica::remarks::is_property;
use crate::formats::xml::Element;

pub fn parse(root: Element) -> Result<Module> {
    let (mut parser, mut module) = (ModuleParser::default(), Module::default());
    for list in content(root) {
        match list.name() {
            "EventList" => module.events.extend(parser.each(list, "Event", ModuleParser::event)?),
            "AutomataList" => module.components.extend(parser.each(list, "Automaton", automaton)?),
            _ => parser.unknown(list),
        }
    }
    parser.unsupported.refuse(COMPILE_IT)?;
    Ok(module)
}

fn automaton(parser: &mut ModuleParser, element: Element) -> Result<Repeated<Component>> {
    let (name, lists) = parser.named(element)?;
    let (mut blocked, mut nodes, mut edges) = (Vec::new(), Vec::new(), Vec::new());
    for list in lists {
        match list.name() {
            "EventRefList" => blocked.extend(references(parser, list)?),
            "StateList" => nodes.extend(parser.each(list, "State", state)?),
            "TransitionList" => edges.extend(parser.each(list, "Transition", transition)?),
            _ => parser.unknown(list),
        }
    }
    let automaton = Automaton { name, is_property: is_property(element), blocked, nodes, groups: Vec::new(), edges };
    Ok(Repeated::Once(Component::Automaton(automaton)))
}

fn state(parser: &mut ModuleParser, element: Element) -> Result<SimpleNode> {
    let is_initial = element.says("Initial", true)?.is_some();
    Ok(SimpleNode { name: name(element, "Name")?, is_initial, propositions: references(parser, element)? })
}

fn transition(_: &mut ModuleParser, element: Element) -> Result<Edge> {
    let (source, target) = (name(element, "Source")?, name(element, "Target")?);
    let labels = vec![Repeated::Once(Identifier::from(name(element, "Event")?))];
    Ok(Edge { source, target, labels, guards: Vec::new(), actions: Vec::new() })
}

/// The events or propositions that the element names, directly or in a list.
fn references(parser: &mut ModuleParser, element: Element) -> Result<Labels> {
    let mut labels = Vec::new();
    for child in content(element) {
        match child.name() {
            "EventRef" => labels.push(Repeated::Once(name(child, "Name")?.into())),
            "EventRefList" => labels.extend(references(parser, child)?),
            _ => parser.unknown(child),
        }
    }
    Ok(labels)
}
