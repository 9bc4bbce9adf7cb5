//! The model with a leak drawn in: the revealing run, and the alibis that failed.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::construct::{Refusal, graphs};
use super::diagram::{Construction, Content, Diagram, Edge, Graph, GraphNode, Label, Role, Subject};
use crate::base::budget::{Budget, Limit};
use crate::model::{EventId, Model, OpacityCheck, StateId, System};
use crate::space::Numbered;
use crate::witness::{Alibis, Context, Replay, Run, Witness};

type Transition = (StateId, EventId, StateId);

/// Each transition's role, and the steps at which the run takes it.
type Roles = BTreeMap<Transition, (Role, Vec<usize>)>;

/// Of a model with too many states, only what has to do with the leak is shown.
pub fn leak(
    model: &Model,
    check: &OpacityCheck,
    witness: &Witness,
    most_nodes: usize,
    budget: &Budget,
) -> Result<Diagram, Refusal> {
    let (mut space, mut roles) = (Numbered::new(model, check.view, budget)?, Roles::new());
    let is_partial = match graphs(space.system(), Construction::Model, most_nodes) {
        Ok(whole) => {
            roles.extend(transitions(&whole[0]).map(|transition| (transition, (Role::Unrelated, Vec::new()))));
            false
        }
        Err(Refusal::TooLarge { .. }) => true,
        Err(limit) => return Err(limit),
    };
    let alibis =
        add_alibis(&mut space, &Context::new(model, check.view, budget), check, witness, most_nodes, &mut roles)?;
    let system = space.system();
    system.set_secret(&witness.condition);
    let (run, mut step) = (numbered(system, &witness.run)?, 0);
    for &transition in &run {
        let (role, steps) = roles.entry(transition).or_insert((Role::Run, Vec::new()));
        *role = Role::Run;
        if system.signal(transition.1).is_some() {
            step += 1;
            steps.push(step);
        }
    }
    let start = system.number(&witness.run.start)?;
    let mut graph = assemble(system, [start, run.last().map_or(start, |last| last.2)], &alibis, roles);
    if graph.nodes.len() > most_nodes {
        return Err(Refusal::TooLarge { nodes: graph.nodes.len(), edges: graph.edges.len() });
    }
    graph.candidates = system.secret.value.as_ref().map(|_| witness.candidates.clone());
    let subject = Subject::Leak { property: check.property, observation: witness.observation.clone(), is_partial };
    Ok(Diagram::new(subject, check.view, vec![graph], system))
}

fn transitions(model: &Graph) -> impl Iterator<Item = Transition> {
    model.edges.iter().filter_map(|edge| {
        match (&model.nodes[edge.from].content, edge.label, &model.nodes[edge.to].content) {
            (&Content::State(source), Label::Event(event), &Content::State(target)) => Some((source, event, target)),
            _ => None,
        }
    })
}

fn numbered(system: &mut System, run: &Run) -> Result<Vec<Transition>, Limit> {
    let states = run.states().map(|state| system.number(&state)).collect::<Result<Vec<StateId>, Limit>>()?;
    Ok(states.windows(2).zip(&run.transitions).map(|(ends, taken)| (ends[0], taken.event, ends[1])).collect())
}

/// Adds a way to each alibi's start, and every move of theirs that fits the observation, fatal ones
/// included. Returns the states in which they can be at first.
fn add_alibis(
    space: &mut Numbered,
    context: &Context,
    check: &OpacityCheck,
    witness: &Witness,
    most_nodes: usize,
    roles: &mut Roles,
) -> Result<Vec<StateId>, Refusal> {
    let all = Replay::new(space, &witness.observation)?;
    let Some(alibis) = Alibis::of(space, &all, check.property, witness)? else { return Ok(Vec::new()) };
    let (replay, mut found) = (&alibis.replay, FxHashSet::default());
    let starts = replay.entered(replay.first);
    if starts.len() > most_nodes {
        return Err(Refusal::TooLarge { nodes: starts.len(), edges: roles.len() });
    }
    for &start in starts.iter() {
        let state = space.system().state(start);
        let run = alibis.run_to(space, context, replay.first, state)?;
        found.extend(numbered(space.system(), &run)?);
    }
    let system = space.system();
    for step in replay.first..replay.end() {
        for &source in replay.estimate(step).iter() {
            system.explore(source)?;
            system.budget.spend(4 + system.moves(source).len() as u64)?;
            let fits = |event| system.signal(event).is_none_or(|signal| witness.observation.get(step) == Some(&signal));
            let moves = system.moves(source).iter().filter(|next| fits(next.event));
            found.extend(moves.map(|next| (source, next.event, next.target)));
        }
    }
    roles.extend(found.into_iter().map(|transition| (transition, (Role::Alibi, Vec::new()))));
    Ok(replay.estimate(replay.first).to_vec())
}

fn assemble(system: &System, [start, end]: [StateId; 2], alibis: &[StateId], roles: Roles) -> Graph {
    let (mut graph, mut positions) = (Graph::default(), FxHashMap::default());
    let initial = FxHashSet::from_iter(system.initial());
    let mut place = |graph: &mut Graph, state: StateId, role: Role| {
        let position = *positions.entry(state).or_insert(graph.nodes.len());
        if position == graph.nodes.len() {
            let (is_initial, is_secret) = (initial.contains(&state), system.is_secret(state));
            graph.nodes.push(GraphNode {
                content: Content::State(state),
                is_initial,
                is_revealing: state == end,
                is_secret,
                role,
            });
        }
        graph.nodes[position].role = role.max(graph.nodes[position].role);
        position
    };
    place(&mut graph, start, Role::Run);
    for ((source, event, target), (role, steps)) in roles {
        let (from, to) = (place(&mut graph, source, role), place(&mut graph, target, role));
        graph.edges.push(Edge { from, to, label: Label::Event(event), role, steps });
    }
    for &state in alibis {
        place(&mut graph, state, Role::Alibi);
    }
    graph
}
