//! The intruder's knowledge, as a deterministic automaton over signals that is explored on demand.
//!
//! A node is an estimate with the windows that are open, for all targets at once. Invariant: the
//! node that an observation leads to tells whether it is revealing, and so does each successor for
//! each continuation, also past a revealing node. Control and the filters are games on this automaton.

#[cfg(test)]
mod tests;
mod windows;

use rustc_hash::FxHashMap;

use self::windows::{Window, Windows};
use crate::automata::{Determinised, SetId, Unfolding};
use crate::base::budget::{Budget, Limit, Meter, bytes_of};
use crate::base::id::id;
use crate::base::interner::Interner;
use crate::base::rows::LazyRows;
use crate::model::{OpacityCheck, Signal, StateId, System};

id!(NodeId);
id!(WindowsId);

impl NodeId {
    pub const START: Self = Self::new(0);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct NodeContent {
    estimate: SetId,
    windows: WindowsId,
    is_revealing: bool,
}

pub type Sets<'s, 'm> = Determinised<Unfolding<'s, 'm>>;

pub struct Knowledge<'s, 'm> {
    pub sets: Sets<'s, 'm>,
    windows: Windows<'m>,
    window_lists: Interner<WindowsId, Window>,
    nodes: Vec<NodeContent>,
    node_ids: FxHashMap<NodeContent, NodeId>,
    edges: LazyRows<(Signal, NodeId)>,
    row: Vec<(Signal, NodeId)>,
    meter: Meter,
}

impl<'s, 'm> Knowledge<'s, 'm> {
    /// The targets are against the system's intruder.
    pub fn new(system: &'s mut System<'m>, targets: &[&OpacityCheck]) -> Result<Self, Limit> {
        let (model, budget) = (system.model, system.budget.clone());
        let mut sets = Determinised::new(Unfolding::new(system), &budget);
        let start = sets.start()?;
        let mut knowledge = Self {
            sets,
            windows: Windows::new(model, targets),
            window_lists: Interner::default(),
            nodes: Vec::new(),
            node_ids: FxHashMap::default(),
            edges: LazyRows::default(),
            row: Vec::new(),
            meter: budget.meter(),
        };
        let mut open = Vec::new();
        knowledge.windows.open(&mut knowledge.sets, start, true, &mut open)?;
        knowledge.node(start.closed, open)?;
        Ok(knowledge)
    }

    pub fn budget(&self) -> &Budget {
        self.meter.budget()
    }

    pub fn system(&self) -> &System<'m> {
        self.sets.nfa.system
    }

    /// The nodes that have been met, which are numbered in that order.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn estimate(&self, node: NodeId) -> SetId {
        self.nodes[node.index()].estimate
    }

    /// The members of the node's estimate, sorted.
    pub fn states(&self, node: NodeId) -> &[StateId] {
        self.sets.states(self.estimate(node))
    }

    pub fn is_revealing(&self, node: NodeId) -> bool {
        self.nodes[node.index()].is_revealing
    }

    /// Makes [`Self::edges`] available for the node.
    pub fn explore(&mut self, node: NodeId) -> Result<(), Limit> {
        if self.edges.has(node.index()) {
            return Ok(());
        }
        let NodeContent { estimate, windows, .. } = self.nodes[node.index()];
        self.row.clear();
        for position in 0..self.sets.steps(estimate)?.len() {
            let step = self.sets.steps(estimate)?[position];
            let mut open = Vec::new();
            for &window in self.window_lists.get(windows) {
                open.push(self.windows.advance(&mut self.sets, window, step.signal)?);
            }
            self.windows.open(&mut self.sets, step, false, &mut open)?;
            let successor = self.node(step.closed, open)?;
            self.row.push((step.signal, successor));
        }
        self.edges.insert(node.index(), self.row.iter().copied());
        self.account()
    }

    /// The signals that can come next, sorted, and where each leads.
    #[inline]
    pub fn edges(&self, node: NodeId) -> &[(Signal, NodeId)] {
        self.edges.row(node.index())
    }

    /// `None` if the signal cannot come next.
    pub fn step(&mut self, node: NodeId, signal: Signal) -> Result<Option<NodeId>, Limit> {
        self.explore(node)?;
        Ok(self.after(node, signal))
    }

    /// The same for a node that has been explored.
    pub fn after(&self, node: NodeId, signal: Signal) -> Option<NodeId> {
        let edges = self.edges(node);
        edges.binary_search_by_key(&signal, |&(signal, _)| signal).ok().map(|position| edges[position].1)
    }

    /// Only windows that can still matter tell nodes apart. One whose alibis are the whole estimate
    /// cannot: a weak one never loses them, and a strong one is repeated by the next that opens.
    fn node(&mut self, estimate: SetId, mut open: Vec<Window>) -> Result<NodeId, Limit> {
        self.budget().spend(10 + 4 * open.len() as u64)?;
        let is_revealing = open.iter().any(|window| self.windows.is_revealing(window));
        open.retain(|window| window.life > 0 && window.alibis != estimate);
        open.sort_unstable();
        open.dedup();
        let mut needed = Vec::new();
        for window in &open {
            self.budget().spend((open.len() * (1 + self.sets.states(window.alibis).len() / 4)) as u64)?;
            if !open.iter().any(|other| other != window && window.is_needless_beside(other, &self.sets)) {
                needed.push(*window);
            }
        }
        let node = NodeContent { estimate, windows: self.window_lists.intern(&needed), is_revealing };
        let fresh = NodeId::new(self.nodes.len());
        let id = *self.node_ids.entry(node).or_insert(fresh);
        if id == fresh {
            self.nodes.push(node);
            self.budget().count_sets(1);
        }
        Ok(id)
    }

    fn account(&mut self) -> Result<(), Limit> {
        if self.edges.size().max(self.window_lists.size()) > u32::MAX as usize / 2 {
            return Err(Limit::Memory);
        }
        let ids = self.node_ids.capacity() * (1 + size_of::<(NodeContent, NodeId)>());
        let windows = self.windows.bytes() + self.window_lists.bytes();
        self.meter.track(bytes_of(&self.nodes) + ids + windows + self.edges.bytes())
    }
}
