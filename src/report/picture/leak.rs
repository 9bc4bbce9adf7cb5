//! The model with a leak drawn in: the revealing run, and the alibis that failed.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::construct::{Construction, Refusal, construct};
use super::diagram::{Content, Diagram, Edge, Graph, Label, Node, Role};
use crate::model::{EventId, StateId, System, Transition};
use crate::property::Property;
use crate::report::Naming;
use crate::witness::{Alibis, Witness};

/// Each transition's role, and the steps at which the run takes it.
type Roles = BTreeMap<(StateId, EventId, StateId), (Role, Vec<usize>)>;

/// Of a model with too many states, only what has to do with the leak is shown.
pub fn leak(system: &mut System, property: Property, witness: &Witness, most_nodes: usize) -> Result<Diagram, Refusal> {
    let key = |transition: Transition| (transition.source, transition.event, transition.target);
    let mut title = match witness.observation.len() {
        0 => format!("{property} leaks from the start"),
        _ => format!("{property} leaks after {}", Naming(system).observation(&witness.observation)),
    };
    let mut roles = Roles::new();
    match construct(system, Construction::Model, most_nodes) {
        Ok(model) => roles
            .extend(transitions(&model.graphs[0]).map(|transition| (key(transition), (Role::Bystander, Vec::new())))),
        Err(Refusal::TooLarge { .. }) => title += " (the rest of the model is left out)",
        Err(limit) => return Err(limit),
    }
    let alibis = Alibis::of(system, property, witness)?;
    roles.extend(
        alibi_transitions(system, witness, &alibis)
            .into_iter()
            .map(|transition| (key(transition), (Role::Alibi, Vec::new()))),
    );
    let mut step = 0;
    for &transition in &witness.run {
        let (role, steps) = roles.entry(key(transition)).or_insert((Role::Run, Vec::new()));
        *role = Role::Run;
        if system.signal(transition.event).is_some() {
            step += 1;
            steps.push(step);
        }
    }
    let graph = assemble(system, witness, alibis.at(witness.secret_step()).unwrap_or_default(), roles);
    if graph.nodes.len() > most_nodes {
        return Err(Refusal::TooLarge { nodes: graph.nodes.len(), edges: graph.edges.len() });
    }
    Ok(Diagram { title, graphs: vec![graph] })
}

fn transitions(model: &Graph) -> impl Iterator<Item = Transition> {
    model.edges.iter().filter_map(|edge| {
        match (&model.nodes[edge.from].content, edge.label, &model.nodes[edge.to].content) {
            (&Content::State(source), Label::Event(event), &Content::State(target)) => {
                Some(Transition { source, event, target })
            }
            _ => None,
        }
    })
}

/// A way to each alibi's start, and every move of theirs that fits the observation, fatal ones included.
fn alibi_transitions(system: &System, witness: &Witness, alibis: &Alibis) -> FxHashSet<Transition> {
    let (first, mut all) = (witness.secret_step(), FxHashSet::default());
    for &start in alibis.replay.iter().flat_map(|replay| replay.entered(0)) {
        all.extend(witness.replay.run_to(first, start));
    }
    for step in first..alibis.gone_at() {
        for &source in alibis.at(step).unwrap_or_default() {
            let fits = |event| system.signal(event).is_none_or(|signal| witness.observation.get(step) == Some(&signal));
            let moves = system.moves(source).iter().filter(|next| fits(next.event));
            all.extend(moves.map(|next| Transition { source, event: next.event, target: next.target }));
        }
    }
    all
}

fn assemble(system: &System, witness: &Witness, alibis: &[StateId], roles: Roles) -> Graph {
    let (mut graph, mut positions) = (Graph::default(), FxHashMap::default());
    let (initial, last) = (FxHashSet::from_iter(system.initial()), witness.states().last());
    let mut place = |graph: &mut Graph, state: StateId, role: Role| {
        let position = *positions.entry(state).or_insert(graph.nodes.len());
        if position == graph.nodes.len() {
            let (is_initial, is_revealing) = (initial.contains(&state), Some(state) == last);
            graph.nodes.push(Node { content: Content::State(state), is_initial, is_revealing, role });
        }
        graph.nodes[position].role = role.max(graph.nodes[position].role);
        position
    };
    place(&mut graph, witness.start, Role::Run);
    for ((source, event, target), (role, steps)) in roles {
        let (from, to) = (place(&mut graph, source, role), place(&mut graph, target, role));
        graph.edges.push(Edge { from, to, label: Label::Event(event), role, steps });
    }
    for &state in alibis {
        place(&mut graph, state, Role::Alibi);
    }
    graph
}
