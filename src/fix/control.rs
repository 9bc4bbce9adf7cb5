//! The most permissive supervisor that sees what the intruder sees.
//!
//! A node of the intruder's knowledge is doomed if it is revealing, or if a signal that cannot be
//! blocked leads to a doomed one. Every safe supervisor avoids the doomed nodes, and the one that
//! blocks just the signals into them is safe. So it allows all that any can.

use std::collections::VecDeque;

use super::knowledge::{Knowledge, NodeId};
use super::machine::{Edge, Machine, Numbering, WordId};
use super::outcome::Obstacle;
use super::request::Signals;
use crate::base::budget::Limit;
use crate::base::rows::Rows;
use crate::model::{Signal, StateId};

pub struct Supervision {
    pub supervisor: Machine,
    /// A shortest observation after which the system can be in a state whose every move is blocked.
    pub stuck_after: Option<Vec<Signal>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Safe,
    Revealing,
    /// This signal leads a step nearer to a revealing node, and cannot be blocked.
    Forced(Signal, NodeId),
}

pub fn supervise(knowledge: &mut Knowledge, blockable: &Signals) -> Result<Result<Supervision, Obstacle>, Limit> {
    let mut next = 0;
    while next < knowledge.len() {
        if !knowledge.is_revealing(NodeId::new(next)) {
            knowledge.explore(NodeId::new(next))?;
        }
        next += 1;
    }
    let fates = fates(knowledge, blockable);
    knowledge.budget().check_time()?;
    if fates[NodeId::START.index()] != Fate::Safe {
        let (mut observation, mut node) = (Vec::new(), NodeId::START);
        while let Fate::Forced(signal, next) = fates[node.index()] {
            observation.push(signal);
            node = next;
        }
        return Ok(Err(Obstacle::Unblockable(observation)));
    }

    let (mut numbering, mut supervisor) = (Numbering::starting_at(NodeId::START.index()), Machine::default());
    let mut stuck = None;
    while let Some(&node) = numbering.order.get(supervisor.len()) {
        let (state, node) = (supervisor.len(), NodeId::new(node));
        supervisor.edges.push(knowledge.edges(node).iter().map(|&(sees, next)| Edge {
            sees,
            shows: WordId::default(),
            to: (fates[next.index()] == Fate::Safe).then(|| numbering.number(next.index())),
        }));
        if stuck.is_none() && can_be_stuck(knowledge, node, supervisor.edges.row(state)) {
            stuck = Some(state);
        }
    }
    let stuck_after = stuck.map(|state| shortest_way(&supervisor, state));
    Ok(Ok(Supervision { supervisor, stuck_after }))
}

fn fates(knowledge: &Knowledge, blockable: &Signals) -> Vec<Fate> {
    let nodes = (0..knowledge.len()).map(NodeId::new);
    let forced = nodes.clone().filter(|&node| !knowledge.is_revealing(node)).flat_map(|node| {
        let edges = knowledge.edges(node).iter().filter(|(signal, _)| !blockable.contains(*signal));
        edges.map(move |&(signal, next)| (next.index(), (signal, node)))
    });
    let forced_into = Rows::group(knowledge.len(), forced);
    let mut fates = vec![Fate::Safe; knowledge.len()];
    let mut doomed: VecDeque<NodeId> = nodes.filter(|&node| knowledge.is_revealing(node)).collect();
    for node in &doomed {
        fates[node.index()] = Fate::Revealing;
    }
    while let Some(node) = doomed.pop_front() {
        for &(signal, source) in forced_into.row(node.index()) {
            if fates[source.index()] == Fate::Safe {
                fates[source.index()] = Fate::Forced(signal, node);
                doomed.push_back(source);
            }
        }
    }
    fates
}

fn can_be_stuck(knowledge: &Knowledge, node: NodeId, edges: &[Edge]) -> bool {
    let system = &knowledge.sets.system;
    let is_blocked =
        |signal| edges.binary_search_by_key(&signal, |edge| edge.sees).is_ok_and(|at| edges[at].to.is_none());
    let is_stuck = |&state: &StateId| {
        let moves = system.moves(state);
        !moves.is_empty() && moves.iter().all(|step| system.signal(step.event).is_some_and(is_blocked))
    };
    edges.iter().any(|edge| edge.to.is_none()) && knowledge.sets.states(knowledge.estimate(node)).iter().any(is_stuck)
}

/// States are numbered breadth first, so the first edge into each lies on a shortest way to it.
fn shortest_way(machine: &Machine, mut state: usize) -> Vec<Signal> {
    let mut first_edges = vec![None; machine.len()];
    for (from, edge) in machine.edges.entries() {
        if let Some(to) = edge.to {
            first_edges[to.index()].get_or_insert((from, edge.sees));
        }
    }
    let mut way = Vec::new();
    while state > 0
        && let Some((from, signal)) = first_edges[state]
    {
        way.push(signal);
        state = from;
    }
    way.reverse();
    way
}
