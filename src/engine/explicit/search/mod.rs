//! The antichain search.
//!
//! A node pairs some states of the real run with the set of states of their alibis. A [`Direction`]
//! says how pairs follow from each other, forwards or backwards in time, and which are leaks.
//!
//! Invariant: a real state is dropped from a node only if an expanded node of the same phase has
//! it with no more alibis and no greater depth. Any leak that it led to, that node leads to as
//! well. So when no node is left, the model is opaque.

mod antichain;
mod direction;
mod frontier;
mod subset_index;

use fixedbitset::FixedBitSet;

pub use direction::{Children, Direction, Outgoing, Pair, Phase};
pub use frontier::Order;

use self::antichain::Antichain;
use self::frontier::{Frontier, NodeId};
use super::goal::{Bound, Ending, Goal};
use crate::automata::{Nfa, Store, Subsets};
use crate::base::budget::{Budget, Limit, Meter, bytes_of};
use crate::engine::answer::{Conclusion, Leak};
use crate::engine::proof::Proof;
use crate::model::{Signal, StateId};

struct PairNode {
    pair: Pair,
    /// Where its real states end. They start where those of the node before it end.
    real_end: u32,
    /// Meaningless if `length` is 0.
    parent: (NodeId, Signal),
    /// The events observed on the way here.
    length: u32,
}

pub struct AntichainSearch<D> {
    direction: D,
    goal: Goal,
    subsets: Subsets,
    nodes: Vec<PairNode>,
    real_states: Vec<StateId>,
    frontier: Frontier,
    antichains: [Antichain; 2],
    /// The real states of the node that was taken last.
    real: Vec<StateId>,
    outgoing: Outgoing,
    children: Children,
    /// The states for which a node has been queued in which the intruder is sure of the state.
    certain: FixedBitSet,
    /// The work spent on such nodes, which is at most linear in the size of the graph.
    certain_work: u64,
    is_started: bool,
    sets_reported: usize,
    meter: Meter,
}

/// The work of making, queueing and taking one node.
const NODE: u64 = 40;

impl<D> AntichainSearch<D> {
    pub fn new(direction: D, space: &impl Nfa, order: Order, goal: Goal, budget: &Budget) -> Self {
        Self {
            direction,
            goal,
            subsets: Subsets::new(space, budget),
            nodes: Vec::new(),
            real_states: Vec::new(),
            frontier: Frontier::new(order),
            antichains: Default::default(),
            real: Vec::new(),
            outgoing: Outgoing::new(space.signal_count()),
            children: Children::new(budget),
            certain: FixedBitSet::new(),
            certain_work: 0,
            is_started: false,
            sets_reported: 0,
            meter: budget.meter(),
        }
    }

    pub fn work(&self) -> u64 {
        self.subsets.work
    }

    pub fn certain_work(&self) -> u64 {
        self.certain_work
    }

    /// Searches until there is an answer, or the work done has passed `until`.
    pub fn run<S: Nfa>(&mut self, space: &mut S, until: u64) -> Result<Option<Ending>, Limit>
    where
        D: Direction<S>,
    {
        while self.work() <= until {
            let ending = self.step(space)?;
            if let Some(ending) = ending {
                // An answer stands even if it took the last of the budget.
                self.account().ok();
                return Ok(Some(ending));
            }
        }
        self.account().map(|()| None)
    }

    /// Takes one node.
    fn step<S: Nfa>(&mut self, space: &mut S) -> Result<Option<Ending>, Limit>
    where
        D: Direction<S>,
    {
        if !self.is_started {
            self.is_started = true;
            self.direction.roots(space, &mut self.subsets, &mut self.children)?;
            return self.enqueue_children(None);
        }
        let Some(id) = self.frontier.pop() else {
            return Ok(Some(Ending::Concluded(Conclusion::Opaque(Proof::AllEstimates))));
        };
        let PairNode { pair, real_end, length, .. } = self.nodes[id.index()];
        let real_start = id.index().checked_sub(1).map_or(0, |before| self.nodes[before].real_end);
        self.real.clear();
        self.real.extend_from_slice(&self.real_states[real_start as usize..real_end as usize]);
        let (is_certain, work_before) = (certain_state(&self.subsets.store, pair, &self.real).is_some(), self.work());
        let ending = self.expand(space, id, pair, length)?;
        if is_certain {
            self.certain_work += self.work() - work_before;
        }
        Ok(ending)
    }

    fn expand<S: Nfa>(&mut self, space: &mut S, id: NodeId, pair: Pair, length: u32) -> Result<Option<Ending>, Limit>
    where
        D: Direction<S>,
    {
        let depth = if let Bound::Exact(_) = self.goal.bound { pair.depth } else { 0 };
        self.antichains[pair.phase as usize].admit(&mut self.subsets, &mut self.real, pair.alibis, depth);
        if self.real.is_empty() || length as usize + 1 >= self.goal.length {
            return Ok(None);
        }
        match self.goal.bound {
            Bound::Exact(k) if pair.phase == Phase::Inside && pair.depth == k => return Ok(None),
            Bound::Distant(k) if u64::from(pair.depth) == k => return Ok(Some(Ending::BoundReached)),
            _ => {}
        }
        self.subsets.work += self.outgoing.collect(space, &self.real);
        self.direction.successors(space, &mut self.subsets, pair, &self.outgoing, &mut self.children)?;
        self.enqueue_children(Some(id))
    }

    /// Queues the children, unless one of them is a leak.
    fn enqueue_children<S>(&mut self, parent: Option<NodeId>) -> Result<Option<Ending>, Limit>
    where
        D: Direction<S>,
    {
        let length = parent.map_or(0, |parent| self.nodes[parent.index()].length + 1);
        for (signal, pair, real) in self.children.iter() {
            if let Some(state) = certain_state(&self.subsets.store, pair, real) {
                self.subsets.work += 2;
                self.certain.grow(state.index() + 1);
                if self.certain.put(state.index()) {
                    continue;
                }
            }
            let id = NodeId::new(self.nodes.len());
            self.real_states.extend_from_slice(real);
            let real_end = u32::try_from(self.real_states.len()).map_err(|_| Limit::Memory)?;
            self.nodes.push(PairNode { pair, real_end, parent: parent.zip(signal).unwrap_or_default(), length });
            if self.direction.reveals(&self.subsets.store, pair, real) {
                let is_shortest = matches!(self.frontier, Frontier::Levels { .. });
                let leak = Leak { observation: self.observation(id, D::IS_FORWARD), is_shortest };
                return Ok(Some(Ending::Concluded(Conclusion::Leak(leak))));
            }
            self.frontier.push(id, self.subsets.store.len_of(pair.alibis), pair.depth);
            self.subsets.work += NODE + real.len() as u64;
        }
        self.children.clear();
        Ok(None)
    }

    /// The signals on the way to a node, in the order in which the intruder sees them.
    fn observation(&self, id: NodeId, is_forward: bool) -> Vec<Signal> {
        let parent = |id: NodeId| Some(&self.nodes[id.index()]).filter(|node| node.length > 0).map(|node| node.parent);
        let mut signals: Vec<Signal> =
            std::iter::successors(parent(id), |&(id, _)| parent(id)).map(|(_, signal)| signal).collect();
        if is_forward {
            signals.reverse();
        }
        signals
    }

    /// No observation of up to this length is revealing. Only a breadth-first search can tell.
    pub fn safe_length(&self) -> Option<usize> {
        self.frontier.level()
    }

    /// Reports progress and memory to the budget, and says whether the search may go on.
    fn account(&mut self) -> Result<(), Limit> {
        let sets = self.subsets.store.count();
        self.meter.budget().count_sets(sets - self.sets_reported);
        self.sets_reported = sets;
        let antichains: usize = self.antichains.iter().map(Antichain::bytes).sum();
        let nodes = bytes_of(&self.nodes) + bytes_of(&self.real_states) + self.frontier.bytes();
        let own = self.meter.update(antichains + nodes);
        self.subsets.account().and(own)?;
        let ids_left = u32::MAX as usize / 2 > sets.max(self.nodes.len());
        if ids_left { Ok(()) } else { Err(Limit::Memory) }
    }
}

/// The state, if outside the window the real run is its own and only alibi, as in a deterministic part
/// of a model. Two nodes with the same such state are the same.
#[inline]
fn certain_state(store: &Store, pair: Pair, real: &[StateId]) -> Option<StateId> {
    let &[state] = real else { return None };
    let is_alone = store.len_of(pair.alibis) == 1 && store.get(pair.alibis).contains(state);
    (is_alone && pair.phase == Phase::Outside).then_some(state)
}
