//! Where the supervised system cannot go on.
//!
//! A supervisor blocks a signal for all states of an estimate at once, so it leaves the estimates as
//! they are. The states of the supervised system are thus the pairs of an allowed node and a member of its estimate.

use super::Synthesis;
use crate::automata::coreachable;
use crate::base::budget::Limit;
use crate::base::rows::Rows;
use crate::fix::knowledge::NodeId;
use crate::fix::outcome::Stall;
use crate::model::{Expr, Signal, StateId};

impl Synthesis<'_, '_> {
    /// Whether the node has a state from which a signal could come, at once or after hidden moves, and now none can.
    pub(super) fn stall(&self, node: NodeId) -> Result<Option<Stall>, Limit> {
        let (system, budget, states) = (self.knowledge.system(), self.knowledge.budget(), self.knowledge.states(node));
        if self.knowledge.edges(node).iter().all(|&(_, next)| self.allows(next)) {
            return Ok(None);
        }
        let (mut hidden, mut showed, mut shows) = (Rows::default(), Vec::new(), Vec::new());
        for (member, &state) in (0..).map(StateId::new).zip(states) {
            budget.spend(4 * system.moves(state).len() as u64)?;
            for step in system.moves(state) {
                match system.signal(step.event) {
                    None => hidden.add(StateId::new(self.position(node, step.target))),
                    Some(signal) if self.allowed_step(node, signal).is_some() => shows.push(member),
                    Some(_) => showed.push(member),
                }
            }
            hidden.end_row();
        }
        let (could_show, can_show) = (coreachable(&hidden, showed, budget)?, coreachable(&hidden, shows, budget)?);
        let stalled = (0..states.len()).filter(|&member| could_show[member] && !can_show[member]);
        Ok(stalled.map(|member| if hidden.row(member).is_empty() { Stall::NoMove } else { Stall::HiddenMoves }).min())
    }

    /// The allowed nodes with a state from which the supervised system cannot get to the goal, sorted.
    pub(super) fn blocking_nodes(&self, goal: &Expr) -> Result<Vec<NodeId>, Limit> {
        let (system, budget) = (self.knowledge.system(), self.knowledge.budget());
        let nodes = (0..self.knowledge.len()).map(NodeId::new);
        let members = |node| if self.allows(node) { self.knowledge.states(node) } else { &[] };
        let mut first_pairs = vec![0];
        for node in nodes.clone() {
            first_pairs.push(first_pairs[node.index()] + members(node).len());
        }
        let (mut successors, mut goals, mut meter) = (Rows::default(), Vec::new(), budget.meter());
        for node in nodes.clone() {
            for &state in members(node) {
                budget.spend(8 + 4 * system.moves(state).len() as u64)?;
                if goal.holds(&system.valuation(state)) {
                    goals.push(StateId::new(successors.len()));
                }
                for step in system.moves(state) {
                    let next = system.signal(step.event).map_or(Some(node), |signal| self.allowed_step(node, signal));
                    if let Some(next) = next {
                        successors.add(StateId::new(first_pairs[next.index()] + self.position(next, step.target)));
                    }
                }
                successors.end_row();
            }
            if successors.items().len() > u32::MAX as usize / 2 {
                return Err(Limit::Memory);
            }
            // The search below needs as much again.
            meter.update(2 * successors.bytes())?;
        }
        let can_finish = coreachable(&successors, goals, budget)?;
        let pairs = |node: NodeId| first_pairs[node.index()]..first_pairs[node.index() + 1];
        Ok(nodes.filter(|&node| can_finish[pairs(node)].contains(&false)).collect())
    }

    fn allowed_step(&self, node: NodeId, signal: Signal) -> Option<NodeId> {
        self.knowledge.after(node, signal).filter(|&next| self.allows(next))
    }

    fn position(&self, node: NodeId, member: StateId) -> usize {
        self.knowledge.states(node).partition_point(|&other| other < member)
    }
}
