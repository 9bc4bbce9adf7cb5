//! A diagram as text and as JSON. These are not drawings, and leave nothing out.

use serde::Serialize;

use super::diagram::{Diagram, Edge, Graph, NO_TREE, Node, Role};
use crate::model::{StateId, System};
use crate::report::json::{self, State};
use crate::source::spelled;
use crate::wording::{count, printable};

pub fn text(diagram: &Diagram, system: &System) -> String {
    let edges: usize = diagram.graphs.iter().map(|graph| graph.edges.len()).sum();
    let title = printable(&diagram.title);
    let mut text =
        format!("{title}: {}, {} (* marks a secret state)\n", count(diagram.nodes(), "node"), count(edges, "edge"));
    if diagram.graphs.is_empty() {
        text += &format!("\n{NO_TREE}\n");
    }
    for graph in &diagram.graphs {
        let names: Vec<String> = graph.nodes.iter().map(|node| name(node, system)).collect();
        let mut edges: Vec<&Edge> = graph.edges.iter().collect();
        edges.sort_by_key(|edge| edge.from);
        let mut edges = edges.into_iter().peekable();
        text.push('\n');
        for (position, node) in graph.nodes.iter().enumerate() {
            let notes = [node.is_initial.then(|| "initial".into()), node.is_revealing.then(|| "revealing".into())];
            text += &format!("{}{}\n", names[position], remarks(notes));
            while let Some(edge) = edges.next_if(|edge| edge.from == position) {
                let steps = edge.steps.iter().map(|step| format!("step {step}")).collect::<Vec<_>>().join(", ");
                let notes = [
                    edge.label.is_hidden(system).then(|| "unobservable".into()),
                    role(edge.role).map(String::from),
                    Some(steps).filter(|steps| !steps.is_empty()),
                ];
                text += &format!("  -{}-> {}{}\n", spelled(edge.label.name(system)), names[edge.to], remarks(notes));
            }
        }
    }
    text
}

fn name(node: &Node, system: &System) -> String {
    let state = |state: StateId| {
        let name = match State::of(system, state) {
            State::Name(name) => spelled(&name).into(),
            State::Product(parts) => {
                let parts: Vec<String> =
                    parts.iter().map(|(automaton, own)| format!("{}.{}", spelled(automaton), spelled(own))).collect();
                format!("({})", parts.join(", "))
            }
        };
        name + if system.is_secret(state) { "*" } else { "" }
    };
    node.content.written(state) + &node.content.mark().map(|mark| format!("/{mark}")).unwrap_or_default()
}

fn remarks(notes: impl IntoIterator<Item = Option<String>>) -> String {
    let notes: Vec<String> = notes.into_iter().flatten().collect();
    if notes.is_empty() { String::new() } else { format!("  [{}]", notes.join(", ")) }
}

fn role(role: Role) -> Option<&'static str> {
    match role {
        Role::Run => Some("run"),
        Role::Alibi => Some("alibi"),
        Role::Plain | Role::Bystander => None,
    }
}

#[derive(Serialize)]
struct Report<'a> {
    version: u32,
    graphs: Vec<GraphReport<'a>>,
}

#[derive(Serialize)]
struct GraphReport<'a> {
    nodes: Vec<NodeReport>,
    edges: Vec<EdgeReport<'a>>,
}

#[derive(Serialize)]
struct NodeReport {
    sets: Vec<Vec<State>>,
    initial: bool,
    revealing: bool,
    secret: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    mark: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    role: Option<&'static str>,
}

#[derive(Serialize)]
struct EdgeReport<'a> {
    from: usize,
    event: &'a str,
    to: usize,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    unobservable: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    role: Option<&'static str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    steps: Vec<usize>,
}

pub fn json(diagram: &Diagram, system: &System) -> String {
    let node = |node: &Node| NodeReport {
        sets: node
            .content
            .sets()
            .iter()
            .map(|set| set.iter().map(|&state| State::of(system, state)).collect())
            .collect(),
        initial: node.is_initial,
        revealing: node.is_revealing,
        secret: node.content.is_secret(system),
        mark: node.content.mark(),
        role: role(node.role),
    };
    let edge = |edge: &Edge| EdgeReport {
        from: edge.from,
        event: edge.label.name(system),
        to: edge.to,
        unobservable: edge.label.is_hidden(system),
        role: role(edge.role),
        steps: edge.steps.clone(),
    };
    let graph = |graph: &Graph| GraphReport {
        nodes: graph.nodes.iter().map(node).collect(),
        edges: graph.edges.iter().map(edge).collect(),
    };
    json::render(&Report { version: json::VERSION, graphs: diagram.graphs.iter().map(graph).collect() })
}
