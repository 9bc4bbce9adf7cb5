//! Solves the cycles of a Markov chain by eliminating its nodes one at a time.
//!
//! A node's predecessors take over its edges, and a loop is dropped by sharing its chance among the node's other
//! edges. Nothing is ever subtracted, so the rarest way out of a cycle keeps all its digits (Grassmann, Taksar and
//! Heyman). The next node is always the one that adds the fewest edges.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};
use std::iter::Sum;
use std::ops::{AddAssign, Div, Mul};

use crate::base::budget::{Budget, Limit};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Target<T> {
    Node(u32),
    /// Somewhere outside the chain.
    Exit(T),
}

/// The chance of each target. A node's chances add up to 1.
pub type Edges<T, N> = BTreeMap<Target<T>, N>;

const WORK_PER_EDGE: u64 = 12;

/// Changes the edges so that they have no cycle, and yet lead from each node to each exit with the same chance.
/// A run that stays in the chain for ever ends at a node without edges. Each node is returned after its targets.
pub fn remove_cycles<T: Copy + Ord, N>(chain: &mut [Edges<T, N>], one: N, budget: &Budget) -> Result<Vec<u32>, Limit>
where
    N: Copy + Default + AddAssign + Mul<Output = N> + Div<Output = N> + Sum,
{
    let mut sources = vec![BTreeSet::new(); chain.len()];
    for (source, edges) in (0..).zip(chain.iter()) {
        for target in nodes_among(edges) {
            sources[target as usize].insert(source);
        }
    }
    let mut waiting: BinaryHeap<_> = (0..chain.len() as u32).map(|node| Reverse((0, node))).collect();
    let (mut order, mut meter) = (Vec::new(), budget.meter());
    while let Some(Reverse((known_cost, node))) = waiting.pop() {
        let cost = sources[node as usize].len() * chain[node as usize].len();
        if cost > known_cost {
            waiting.push(Reverse((cost, node)));
            continue;
        }
        let mut edges = std::mem::take(&mut chain[node as usize]);
        if edges.remove(&Target::Node(node)).is_some() && !edges.is_empty() {
            let factor = one / edges.values().copied().sum();
            for chance in edges.values_mut() {
                *chance = *chance * factor;
            }
        }
        for target in nodes_among(&edges) {
            sources[target as usize].remove(&node);
        }
        // A node without edges is an end like an exit, so the edges into it stay.
        let predecessors = if edges.is_empty() { BTreeSet::new() } else { std::mem::take(&mut sources[node as usize]) };
        for source in predecessors.into_iter().filter(|&source| source != node) {
            budget.spend(WORK_PER_EDGE * (1 + edges.len() as u64))?;
            let own = &mut chain[source as usize];
            let (before, through) = (own.len(), own.remove(&Target::Node(node)).expect("a source has the edge"));
            for (&target, &chance) in &edges {
                *own.entry(target).or_default() += through * chance;
                if let Target::Node(target) = target {
                    sources[target as usize].insert(source);
                }
            }
            meter.track(meter.bytes() + own.len().saturating_sub(before) * 2 * size_of::<(Target<T>, N)>())?;
        }
        chain[node as usize] = edges;
        order.push(node);
    }
    order.sort_by_key(|&node| chain[node as usize].is_empty());
    order.reverse();
    Ok(order)
}

fn nodes_among<T, N>(edges: &Edges<T, N>) -> impl Iterator<Item = u32> {
    edges.keys().filter_map(|target| if let Target::Node(node) = target { Some(*node) } else { None })
}
