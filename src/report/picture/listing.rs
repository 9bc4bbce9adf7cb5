//! A diagram as text and as JSON. These are not drawings, and leave nothing out.

use serde::Serialize;

use super::caption::{self, NO_TREE};
use crate::base::wording::{count, printable};
use crate::model::{Model, StateId, Valuation};
use crate::report::json::{self, Locations, Variables, Vocabulary};
use crate::report::naming::Naming;
use crate::report::values;
use crate::source::spelled;
use crate::verdict::graph::{Diagram, Edge, Graph, Node, Role};

pub fn text(diagram: &Diagram, model: &Model) -> String {
    let naming = Naming::new(model, diagram.view);
    let has_stars = naming.has_stars() || diagram.graphs.iter().any(|graph| graph.candidates.is_some());
    let mut text = format!(
        "{}: {}, {}{}\n",
        printable(&caption::title(diagram, &naming)),
        count(diagram.nodes(), "node"),
        count(diagram.edges(), "edge"),
        if has_stars { " (* marks a secret state)" } else { "" }
    );
    if diagram.graphs.is_empty() {
        text += &format!("\n{NO_TREE}\n");
    }
    for graph in &diagram.graphs {
        text.push('\n');
        match caption::chosen_secret(graph, &naming) {
            Some(secret) => {
                text += &format!("secret: {secret}\n");
                text += &graph_text(diagram, graph, &caption::naming_for(model, diagram, graph));
            }
            None => text += &graph_text(diagram, graph, &naming),
        }
    }
    text
}

fn graph_text(diagram: &Diagram, graph: &Graph, naming: &Naming) -> String {
    let names: Vec<String> = graph.nodes.iter().map(|node| name(diagram, node, naming)).collect();
    let mut edges: Vec<&Edge> = graph.edges.iter().collect();
    edges.sort_by_key(|edge| edge.from);
    let (mut edges, mut text) = (edges.into_iter().peekable(), String::new());
    for (position, node) in graph.nodes.iter().enumerate() {
        let notes = [node.is_initial.then_some("initial"), node.is_revealing.then_some("revealing")];
        text += &format!("{}{}\n", names[position], remarks(notes));
        while let Some(edge) = edges.next_if(|edge| edge.from == position) {
            let steps: Vec<String> = edge.steps.iter().map(|step| format!("step {step}")).collect();
            let notes = [caption::is_hidden(edge.label, naming).then_some("unobservable"), role(edge.role)];
            let remarks = remarks(notes.into_iter().chain(steps.iter().map(|step| Some(step.as_str()))));
            text += &format!("  -{}-> {}{remarks}\n", spelled(caption::label(edge.label, naming)), names[edge.to]);
        }
    }
    text
}

fn name(diagram: &Diagram, node: &Node, naming: &Naming) -> String {
    let state = |number: StateId| {
        let state = diagram.state(number);
        let part = |&part| values::assignment_in_full(naming.model, (part, state.component(part)));
        let parts = naming.components().iter().map(part).collect::<Vec<_>>().join(", ");
        let star = if naming.is_starred(state) { "*" } else { "" };
        if naming.has_tuples() { format!("({parts}){star}") } else { parts + star }
    };
    let mark = caption::mark(&node.content).map(|mark| format!("/{mark}"));
    caption::written(&node.content, state) + &mark.unwrap_or_default()
}

fn remarks<'a>(notes: impl IntoIterator<Item = Option<&'a str>>) -> String {
    let notes: Vec<&str> = notes.into_iter().flatten().collect();
    if notes.is_empty() { String::new() } else { format!("  [{}]", notes.join(", ")) }
}

fn role(role: Role) -> Option<&'static str> {
    match role {
        Role::Run => Some("run"),
        Role::Alibi => Some("alibi"),
        Role::Plain | Role::Unrelated => None,
    }
}

#[derive(Serialize)]
struct Report<'a> {
    version: u32,
    graphs: Vec<GraphReport<'a>>,
}

#[derive(Serialize)]
struct GraphReport<'a> {
    nodes: Vec<NodeReport<'a>>,
    edges: Vec<EdgeReport<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    candidates: Option<serde_json::Value>,
}

#[derive(Serialize)]
struct NodeReport<'a> {
    sets: Vec<Vec<Locations<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    values: Option<Vec<Vec<Variables<'a>>>>,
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

pub fn json(diagram: &Diagram, model: &Model) -> String {
    let (naming, vocabulary) = (Naming::new(model, diagram.view), Vocabulary::of(model));
    let node = |node: &Node| {
        let sets = || node.content.sets().into_iter().map(|set| set.iter().map(|&number| diagram.state(number)));
        NodeReport {
            sets: sets().map(|set| vocabulary.locations(set)).collect(),
            values: sets().map(|set| vocabulary.variables(set)).collect(),
            initial: node.is_initial,
            revealing: node.is_revealing,
            secret: node.is_secret,
            mark: caption::mark(&node.content),
            role: role(node.role),
        }
    };
    let edge = |edge: &Edge| EdgeReport {
        from: edge.from,
        event: caption::label(edge.label, &naming),
        to: edge.to,
        unobservable: caption::is_hidden(edge.label, &naming),
        role: role(edge.role),
        steps: edge.steps.clone(),
    };
    let graph = |graph: &Graph| {
        let chosen = naming.secret.value.as_ref().zip(graph.candidates.as_ref());
        GraphReport {
            nodes: graph.nodes.iter().map(node).collect(),
            edges: graph.edges.iter().map(edge).collect(),
            candidates: chosen.map(|(secret, candidates)| json::candidates(&vocabulary, secret, candidates)),
        }
    };
    json::render(&Report { version: json::VERSION, graphs: diagram.graphs.iter().map(graph).collect() })
}
