//! The most permissive supervisor that sees what the intruder sees.
//!
//! A node of the intruder's knowledge is doomed if it is revealing, or if a signal that cannot be
//! blocked leads to a doomed one. Every safe supervisor avoids the doomed nodes, and the one that
//! blocks just the signals into them is safe. So it allows all that any can.
//!
//! For a nonblocking supervisor, a node is doomed too if it has a state from which no way through
//! nodes that are not doomed leads to the goal. That can doom others, so it is repeated until none is left.

mod progress;

use std::collections::VecDeque;

use super::knowledge::{Knowledge, NodeId};
use super::machine::{Edge, Machine, MachineState, WordId};
use super::outcome::{Obstacle, Stuck, Supervisor};
use super::request::Signals;
use crate::automata::Numbering;
use crate::base::budget::Limit;
use crate::base::rows::Rows;
use crate::model::{Expr, Signal};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Allowed,
    Revealing,
    /// It may have no way to the goal with this index.
    Blocking(u32),
    /// This signal leads a step nearer to a node of those two kinds, and cannot be blocked.
    Forced(Signal, NodeId),
}

/// Which nodes a supervisor can allow.
pub struct Synthesis<'k, 'm> {
    knowledge: &'k Knowledge<'k, 'm>,
    /// For each node, the signals into it that cannot be blocked, with their sources.
    forced_into: Rows<(Signal, NodeId)>,
    fates: Vec<Fate>,
}

impl<'k, 'm> Synthesis<'k, 'm> {
    /// Allows all that is safe.
    pub fn new(knowledge: &'k mut Knowledge<'_, 'm>, blockable: &Signals) -> Result<Self, Limit> {
        let mut revealing = Vec::new();
        for node in (0..).map(NodeId::new) {
            if node.index() == knowledge.len() {
                break;
            } else if knowledge.is_revealing(node) {
                revealing.push(node);
            } else {
                knowledge.explore(node)?;
            }
        }
        let knowledge = &*knowledge;
        let safe = (0..knowledge.len()).map(NodeId::new).filter(|&node| !knowledge.is_revealing(node));
        let forced = safe.flat_map(|node| {
            let edges = knowledge.edges(node).iter().filter(|(signal, _)| !blockable.contains(*signal));
            edges.map(move |&(signal, next)| (next.index(), (signal, node)))
        });
        let (forced_into, fates) = (Rows::group(knowledge.len(), forced), vec![Fate::Allowed; knowledge.len()]);
        let mut synthesis = Self { knowledge, forced_into, fates };
        synthesis.doom(revealing, Fate::Revealing)?;
        Ok(synthesis)
    }

    /// Why there is no safe supervisor, if there is none.
    pub fn obstacle(&self) -> Option<Obstacle> {
        (!self.allows(NodeId::START)).then(|| Obstacle::Unblockable(self.forced_way().0))
    }

    /// Allows only what also leaves each goal within reach. If nothing does, it changes nothing, and gives the index
    /// of a goal that is lost and an observation that cannot be blocked and after which it may be.
    pub fn keep_within_reach(&mut self, goals: &[&Expr]) -> Result<Option<(usize, Vec<Signal>)>, Limit> {
        let (safe, mut settled) = (self.fates.clone(), 0);
        for (index, goal) in (0..).zip(goals).cycle() {
            let blocking = self.blocking_nodes(goal)?;
            settled = if blocking.is_empty() { settled + 1 } else { 0 };
            self.doom(blocking, Fate::Blocking(index))?;
            if let (observation, Fate::Blocking(lost)) = self.forced_way() {
                self.fates = safe;
                return Ok(Some((lost as usize, observation)));
            } else if settled == goals.len() {
                break;
            }
        }
        Ok(None)
    }

    /// The signals that lead from the start to what dooms it, and the fate of the node at their end.
    fn forced_way(&self) -> (Vec<Signal>, Fate) {
        let (mut observation, mut node) = (Vec::new(), NodeId::START);
        while let Fate::Forced(signal, next) = self.fates[node.index()] {
            observation.push(signal);
            node = next;
        }
        (observation, self.fates[node.index()])
    }

    /// There must be no obstacle. It is also found out whether the supervised model can always get to `marked`.
    pub fn supervisor(&self, marked: Option<&Expr>, is_nonblocking: bool) -> Result<Supervisor, Limit> {
        let (mut numbering, mut machine) = (Numbering::starting_at(NodeId::START.index()), Machine::default());
        let mut stuck = None;
        while let Some(&node) = numbering.order.get(machine.len()) {
            let (state, node) = (machine.len(), NodeId::new(node));
            self.knowledge.budget().spend(4 + self.knowledge.edges(node).len() as u64)?;
            machine.edges.push(self.knowledge.edges(node).iter().map(|&(sees, next)| Edge {
                sees,
                shows: WordId::default(),
                to: self.allows(next).then(|| MachineState::new(numbering.number(next.index()))),
            }));
            if stuck.is_none() {
                stuck = self.stall(node)?.map(|stall| (state, stall));
            }
        }
        let blocking = marked.map(|goal| self.blocking_nodes(goal)).transpose()?.unwrap_or_default();
        let first_blocking =
            numbering.order.iter().position(|&node| blocking.binary_search(&NodeId::new(node)).is_ok());
        Ok(Supervisor {
            is_nonblocking,
            stuck: stuck.map(|(state, stall)| Stuck { after: shortest_way(&machine, state), stall }),
            blocks_after: first_blocking.map(|state| shortest_way(&machine, state)),
            machine: machine.minimised(self.knowledge.budget())?,
        })
    }

    fn allows(&self, node: NodeId) -> bool {
        self.fates[node.index()] == Fate::Allowed
    }

    /// Breadth first, so that the observation of an obstacle is short.
    fn doom(&mut self, nodes: Vec<NodeId>, fate: Fate) -> Result<(), Limit> {
        for node in &nodes {
            self.fates[node.index()] = fate;
        }
        let mut doomed = VecDeque::from(nodes);
        while let Some(node) = doomed.pop_front() {
            self.knowledge.budget().spend(1 + self.forced_into.row(node.index()).len() as u64)?;
            for &(signal, source) in self.forced_into.row(node.index()) {
                if self.allows(source) {
                    self.fates[source.index()] = Fate::Forced(signal, node);
                    doomed.push_back(source);
                }
            }
        }
        Ok(())
    }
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
