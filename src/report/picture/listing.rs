//! A diagram as text and as JSON. These are not drawings, and leave nothing out.

use serde::Serialize;

use super::caption::{self, FAULT_LABELS, NO_TREE};
use crate::base::budget::{Budget, Limit};
use crate::base::wording::{count, printable};
use crate::model::{Model, StateId, Valuation};
use crate::report::json::{self, Locations, Variables, Vocabulary};
use crate::report::naming::Naming;
use crate::report::values;
use crate::source::spelled;
use crate::verdict::graph::{Diagram, Edge, Graph, GraphNode, Role, Subject};

pub fn text(diagram: &Diagram, model: &Model, budget: &Budget) -> Result<String, Limit> {
    let naming = Naming::new(model, diagram.view);
    let has_stars = naming.has_stars() || diagram.graphs.iter().any(|graph| graph.candidates.is_some());
    let key = match diagram.subject {
        Subject::Diagnoser(_) => format!(" ({FAULT_LABELS})"),
        _ if has_stars => " (* marks a secret state)".into(),
        _ => String::new(),
    };
    let mut text = format!(
        "{}: {}, {}{key}\n",
        printable(&caption::title(diagram, &naming)),
        count(diagram.nodes(), "node"),
        count(diagram.edges(), "edge"),
    );
    if diagram.graphs.is_empty() {
        text += &format!("\n{NO_TREE}\n");
    }
    for graph in &diagram.graphs {
        text.push('\n');
        if let Some(secret) = caption::chosen_secret(graph, &naming) {
            text += &format!("secret: {secret}\n");
        }
        text += &graph_text(diagram, graph, &caption::naming_for(model, diagram, graph), budget)?;
    }
    Ok(text)
}

fn graph_text(diagram: &Diagram, graph: &Graph, naming: &Naming, budget: &Budget) -> Result<String, Limit> {
    let (mut names, mut meter) = (Vec::new(), budget.meter());
    for node in &graph.nodes {
        let name = name(diagram, node, naming);
        meter.grow(2 * name.len())?;
        names.push(name);
    }
    let mut edges: Vec<&Edge> = graph.edges.iter().collect();
    edges.sort_by_key(|edge| edge.from);
    let (mut edges, mut text) = (edges.into_iter().peekable(), String::new());
    for (position, node) in graph.nodes.iter().enumerate() {
        let notes = [
            node.is_initial.then_some("initial"),
            caption::belief(&node.content).or(node.is_revealing.then_some("revealing")),
        ];
        text += &format!("{}{}\n", names[position], remarks(notes));
        while let Some(edge) = edges.next_if(|edge| edge.from == position) {
            let steps: Vec<String> = edge.steps.iter().map(|step| format!("step {step}")).collect();
            let notes = [caption::is_hidden(edge.label, naming).then_some("unobservable"), role(edge.role)];
            let remarks = remarks(notes.into_iter().chain(steps.iter().map(|step| Some(step.as_str()))));
            text += &format!("  -{}-> {}{remarks}\n", spelled(caption::label(edge.label, naming)), names[edge.to]);
            meter.grow(names[edge.to].len())?;
        }
    }
    Ok(text)
}

fn name(diagram: &Diagram, node: &GraphNode, naming: &Naming) -> String {
    let state = |number: StateId| {
        let state = diagram.state(number);
        let part = |&part| values::assignment_in_full(naming.model, (part, state.component(part)));
        let happened = naming.happened(state);
        let is_tuple = naming.has_tuples() || !happened.is_empty();
        let parts = naming.components().iter().map(part).chain(happened).collect::<Vec<_>>().join(", ");
        let star = if naming.is_starred(state) { "*" } else { "" };
        if is_tuple { format!("({parts}){star}") } else { parts + star }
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
    #[serde(skip_serializing_if = "Option::is_none")]
    happened: Option<Vec<Vec<Vec<&'a str>>>>,
    secret_members: Vec<Vec<bool>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    belief: Option<&'static str>,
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

pub fn json(diagram: &Diagram, model: &Model, budget: &Budget) -> Result<String, Limit> {
    let (naming, vocabulary) = (Naming::new(model, diagram.view), Vocabulary::of(model));
    let node = |node: &GraphNode, naming: &Naming| {
        budget.spend(20 * node.content.sets().concat().len() as u64)?;
        let belief = caption::belief(&node.content);
        let sets = || node.content.sets().into_iter().map(|set| set.iter().map(|&number| diagram.state(number)));
        Ok(NodeReport {
            sets: sets().map(|set| vocabulary.locations(set)).collect(),
            values: sets().map(|set| vocabulary.variables(set)).collect(),
            happened: sets().map(|set| vocabulary.happened(set)).collect(),
            secret_members: sets().map(|set| set.map(|state| naming.is_starred(state)).collect()).collect(),
            belief,
            initial: node.is_initial,
            revealing: node.is_revealing && belief.is_none(),
            secret: node.is_secret && belief.is_none(),
            mark: caption::mark(&node.content),
            role: role(node.role),
        })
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
        let own_naming = caption::naming_for(model, diagram, graph);
        Ok(GraphReport {
            nodes: graph.nodes.iter().map(|it| node(it, &own_naming)).collect::<Result<_, Limit>>()?,
            edges: graph.edges.iter().map(edge).collect(),
            candidates: chosen.map(|(secret, candidates)| json::candidates(&vocabulary, secret, candidates)),
        })
    };
    let graphs = diagram.graphs.iter().map(graph).collect::<Result<_, Limit>>()?;
    Ok(json::render(&Report { version: json::VERSION, graphs }))
}
