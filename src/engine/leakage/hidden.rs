//! Follows hidden moves up to the next signal.
//!
//! The hidden moves under each offer form a graph, which grows as states are met. Its cycles are
//! [solved](super::chain) as they are found, so chances can be pushed through it in one pass.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::chain::{Edges, Target, remove_cycles};
use super::number::Exact;
use super::row::{Entry, Phase};
use super::states::{ENDED, Offer, States, Steps};
use crate::base::budget::{Budget, Limit, Meter, bytes_of};
use crate::base::rows::Rows;
use crate::base::strong_components::strong_components;
use crate::model::StateId;

type Exit = (Phase, StateId);

pub struct HiddenMoves {
    has_inputs: bool,
    numbers: FxHashMap<(StateId, Offer), u32>,
    nodes: Vec<HiddenNode>,
    edges: Rows<(Target<Exit>, Exact)>,
    meter: Meter,
}

#[derive(Clone, Copy)]
struct HiddenNode {
    state: StateId,
    /// Its row of the edges. There are none where hidden moves go on for ever.
    edges: u32,
    /// Greater than that of each node that its edges lead to.
    rank: u32,
}

impl HiddenMoves {
    pub fn new(has_inputs: bool, budget: &Budget) -> Self {
        Self {
            has_inputs,
            numbers: FxHashMap::default(),
            nodes: Vec::new(),
            edges: Rows::default(),
            meter: budget.meter(),
        }
    }

    /// Moves each running entry on, until it has given a signal, is silent, or needs a secret to be drawn.
    pub fn follow(&mut self, states: &mut States, entries: &[Entry], offer: Offer) -> Result<Vec<Entry>, Limit> {
        let (mut arrived, mut starts, known) = (Vec::new(), Vec::new(), self.nodes.len());
        for entry in entries {
            match entry.phase {
                Phase::Running => starts.push((self.node(entry.state, offer), entry.chance)),
                _ => arrived.push(*entry),
            }
        }
        self.explore(states, known, offer)?;
        self.rank(known)?;
        let mut waiting: BTreeMap<(u32, u32), Exact> = BTreeMap::new();
        for (node, chance) in starts {
            *waiting.entry((self.nodes[node as usize].rank, node)).or_default() += chance;
        }
        while let Some(((_, node), reached)) = waiting.pop_last() {
            let edges = self.edges.row(self.nodes[node as usize].edges as usize);
            self.meter.budget().spend(5 + 3 * edges.len() as u64)?;
            if edges.is_empty() {
                arrived.push(Entry { phase: Phase::Silent, state: ENDED, chance: reached });
            }
            for &(target, chance) in edges {
                match target {
                    Target::Node(next) => {
                        *waiting.entry((self.nodes[next as usize].rank, next)).or_default() += reached * chance;
                    }
                    Target::Exit((phase, state)) => arrived.push(Entry { phase, state, chance: reached * chance }),
                }
            }
        }
        Ok(arrived)
    }

    fn node(&mut self, state: StateId, offer: Offer) -> u32 {
        *self.numbers.entry((state, offer)).or_insert_with(|| {
            self.nodes.push(HiddenNode { state, edges: 0, rank: self.nodes.len() as u32 });
            self.nodes.len() as u32 - 1
        })
    }

    /// Gives edges to the nodes from `next` on, and to those that this adds.
    fn explore(&mut self, states: &mut States, mut next: usize, offer: Offer) -> Result<(), Limit> {
        while let Some(&HiddenNode { state, .. }) = self.nodes.get(next) {
            self.meter.budget().spend(20)?;
            match states.steps(state, offer)? {
                Steps::Need(position) => {
                    self.add_edge(Target::Exit((Phase::Needs(position as u32), state)), Exact::ONE)?;
                }
                Steps::Known(steps) if steps.is_empty() => {
                    let state = if self.has_inputs { state } else { ENDED };
                    self.add_edge(Target::Exit((Phase::Silent, state)), Exact::ONE)?;
                }
                Steps::Known(steps) => {
                    for step in steps.iter() {
                        let target = states.after(state, step)?;
                        let target = match step.signal {
                            Some(signal) => Target::Exit((Phase::Signalled(signal), target)),
                            None => Target::Node(self.node(target, offer)),
                        };
                        self.add_edge(target, step.chance)?;
                    }
                }
            }
            self.end_edges(next);
            next += 1;
        }
        Ok(())
    }

    fn add_edge(&mut self, target: Target<Exit>, chance: Exact) -> Result<(), Limit> {
        self.edges.add((target, chance));
        let numbers = self.numbers.capacity() * size_of::<((StateId, Offer), u64)>();
        self.meter.track(numbers + bytes_of(&self.nodes) + self.edges.bytes())
    }

    fn end_edges(&mut self, node: usize) {
        self.nodes[node].edges = self.edges.len() as u32;
        self.edges.end_row();
    }

    /// Ranks the nodes from `first` on, and removes their cycles. No earlier node leads to them.
    fn rank(&mut self, first: usize) -> Result<(), Limit> {
        let new_targets = |node: usize| {
            self.edges.row(self.nodes[first + node].edges as usize).iter().filter_map(|(target, _)| match *target {
                Target::Node(target) => (target as usize).checked_sub(first),
                Target::Exit(_) => None,
            })
        };
        let count = self.nodes.len() - first;
        if (0..count).all(|node| new_targets(node).next().is_none()) {
            return Ok(());
        }
        let loops: Vec<bool> = (0..count).map(|node| new_targets(node).any(|target| target == node)).collect();
        let components = strong_components(count, new_targets, self.meter.budget())?;
        let mut rank = first as u32;
        for component in 0..components.len() {
            let mut members: Vec<u32> = components.row(component).iter().map(|node| first as u32 + node).collect();
            if members.len() > 1 || loops[members[0] as usize - first] {
                members = self.solve(members)?;
            }
            for member in members {
                self.nodes[member as usize].rank = rank;
                rank += 1;
            }
        }
        Ok(())
    }

    /// Gives the members of a component edges without a cycle, and returns each after its targets.
    fn solve(&mut self, mut members: Vec<u32>) -> Result<Vec<u32>, Limit> {
        members.sort_unstable();
        let mut chain = vec![Edges::new(); members.len()];
        for (&member, own) in members.iter().zip(&mut chain) {
            let edges = self.edges.row(self.nodes[member as usize].edges as usize);
            self.meter.budget().spend(20 * edges.len() as u64)?;
            for &(target, chance) in edges {
                let inside = if let Target::Node(node) = target { members.binary_search(&node).ok() } else { None };
                *own.entry(inside.map_or(Target::Exit(target), |index| Target::Node(index as u32))).or_default() +=
                    chance;
            }
        }
        let order = remove_cycles(&mut chain, Exact::ONE, self.meter.budget())?;
        for (&member, edges) in members.iter().zip(chain) {
            for (target, chance) in edges {
                match target {
                    Target::Node(index) => self.add_edge(Target::Node(members[index as usize]), chance)?,
                    Target::Exit(outside) => self.add_edge(outside, chance)?,
                }
            }
            self.end_edges(member as usize);
        }
        Ok(order.into_iter().map(|index| members[index as usize]).collect())
    }
}
