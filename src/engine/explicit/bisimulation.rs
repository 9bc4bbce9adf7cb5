//! Shrinks a graph by merging states that have the same future, or the same past.
//!
//! Every property depends only on which sequences of signals, hidden moves and secret or public
//! states the runs have. Invariant: merged states agree on secrecy, and either each can match the
//! other's moves, or each can match the other's ways in and both are initial or neither is. Either
//! keeps that set of sequences, so an observation leaks in the smaller graph exactly as before.
//!
//! Classes are split until they are stable. Only states with a move into a class that has just
//! split are looked at again, which is nearly always O(m log n); an allowance covers the rest.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::bits;
use super::graph::{Edge, Graph, Space};
use crate::budget::Budget;
use crate::model::StateId;
use crate::rows::Rows;

/// The passes over the graph that refinement may add up to.
const MOST_PASSES: u64 = 16;

#[derive(Clone, Copy, Debug)]
pub enum Bisimulation {
    /// Merges states with the same future.
    Forward,
    /// Merges states with the same past.
    Backward,
}

/// `None` if too little would be gained, or finding out takes too long.
pub fn reduce(graph: &Graph, reversed: &Graph, bisimulation: Bisimulation, budget: &Budget) -> Option<Graph> {
    let mut meter = budget.meter();
    meter.update(3 * graph.bytes() + 40 * graph.len()).ok()?;
    let classes = match bisimulation {
        Bisimulation::Forward => refine(graph, reversed, first_classes(reversed, bits::states(&graph.secret)), budget),
        Bisimulation::Backward => refine(reversed, graph, first_classes(graph, graph.initial.iter().copied()), budget),
    }?;
    let (numbers, count) = renumber(&classes);
    (count < graph.len() - graph.len() / 16).then(|| quotient(graph, &numbers, count))
}

/// Parts the states by secrecy, and by their distance from the given ones, on which bisimilar states
/// agree. Refinement would find that out too, but at a round for each distance.
fn first_classes(graph: &Graph, sources: impl Iterator<Item = StateId>) -> Vec<u32> {
    const UNREACHED: u32 = 0;
    let (mut levels, mut queue) = (vec![UNREACHED; graph.len()], Vec::from_iter(sources));
    for state in &queue {
        levels[state.index()] = 1;
    }
    let mut next = 0;
    while let Some(&state) = queue.get(next) {
        for target in graph.neighbours(state) {
            if levels[target.index()] == UNREACHED {
                levels[target.index()] = levels[state.index()] + 1;
                queue.push(target);
            }
        }
        next += 1;
    }
    graph.states().map(|state| 2 * levels[state.index()] + u32::from(graph.is_secret(state))).collect()
}

/// The states of one class whose moves lead to the same classes.
struct Group {
    class: u32,
    size: u32,
    new_class: u32,
}

fn refine(graph: &Graph, reversed: &Graph, mut classes: Vec<u32>, budget: &Budget) -> Option<Vec<u32>> {
    let mut sizes = vec![0u32; classes.iter().max().map_or(0, |&last| last as usize + 1)];
    for &class in &classes {
        sizes[class as usize] += 1;
    }
    let mut unsettled: Vec<StateId> = graph.states().collect();
    let mut allowance = MOST_PASSES * graph.size();
    let mut is_unsettled = vec![false; graph.len()];
    while !unsettled.is_empty() {
        // A state that is alone in its class has nothing to be split from.
        unsettled.retain(|state| sizes[classes[state.index()] as usize] > 1);
        let (mut groups, memberships, work) = group(graph, &classes, &unsettled);
        allowance = allowance.checked_sub(work)?;
        budget.check_time().ok()?;
        split(&mut groups, &mut sizes);
        let mut next = Vec::new();
        for (&state, &group) in unsettled.iter().zip(&memberships) {
            let Group { class, new_class, .. } = groups[group as usize];
            if new_class != class {
                classes[state.index()] = new_class;
                for source in reversed.neighbours(state) {
                    if !is_unsettled[source.index()] {
                        is_unsettled[source.index()] = true;
                        next.push(source);
                    }
                }
            }
        }
        for state in &next {
            is_unsettled[state.index()] = false;
        }
        unsettled = next;
    }
    Some(classes)
}

/// Sorts the states by their class and where their moves lead. Gives each state's group, and the work done.
fn group(graph: &Graph, classes: &[u32], states: &[StateId]) -> (Vec<Group>, Vec<u32>, u64) {
    let mut groups = Vec::new();
    let mut memberships = Vec::with_capacity(states.len());
    let mut signatures = Rows::<u64>::default();
    let mut table = HashTable::with_capacity(states.len());
    let mut signature = Vec::new();
    let mut work = 0;
    for &state in states {
        let class = |state: StateId| u64::from(classes[state.index()]);
        signature.clear();
        signature.extend(graph.hidden(state).iter().map(|&target| class(target)));
        signature.extend(
            graph.observed(state).iter().map(|edge| (edge.signal.index() as u64 + 1) << 32 | class(edge.target)),
        );
        work += 1 + signature.len() as u64;
        signature.sort_unstable();
        signature.dedup();
        signature.push(class(state));
        let is_same = |&group: &u32| signatures.row(group as usize) == signature;
        let hash = |&group: &u32| FxBuildHasher.hash_one(signatures.row(group as usize));
        let group =
            *table.entry(FxBuildHasher.hash_one(&signature[..]), is_same, hash).or_insert(groups.len() as u32).get();
        if group as usize == groups.len() {
            signatures.push(signature.iter().copied());
            groups.push(Group { class: classes[state.index()], size: 0, new_class: 0 });
        }
        groups[group as usize].size += 1;
        memberships.push(group);
    }
    (groups, memberships, work)
}

/// Gives each group a class of its own. If nothing else is left in the old class, its largest group keeps it.
fn split(groups: &mut [Group], sizes: &mut Vec<u32>) {
    for group in groups.iter() {
        sizes[group.class as usize] -= group.size;
    }
    let mut order: Vec<usize> = (0..groups.len()).collect();
    order.sort_by_key(|&group| std::cmp::Reverse(groups[group].size));
    for group in order {
        let group = &mut groups[group];
        group.new_class = if sizes[group.class as usize] == 0 { group.class } else { sizes.len() as u32 };
        sizes.resize(sizes.len().max(group.new_class as usize + 1), 0);
        sizes[group.new_class as usize] = group.size;
    }
}

/// Numbers the classes in the order of their first states, and counts them.
fn renumber(classes: &[u32]) -> (Vec<StateId>, usize) {
    let mut numbers = vec![None; classes.iter().max().map_or(0, |&last| last as usize + 1)];
    let mut count = 0;
    let mut renumbered = Vec::with_capacity(classes.len());
    for &class in classes {
        let number = *numbers[class as usize].get_or_insert(StateId::new(count));
        count = count.max(number.index() + 1);
        renumbered.push(number);
    }
    (renumbered, count)
}

fn quotient(graph: &Graph, numbers: &[StateId], count: usize) -> Graph {
    let number = |state: StateId| numbers[state.index()];
    let members = Rows::group(count, graph.states().map(|state| (number(state).index(), state)));
    let (mut observed, mut hidden) = (Rows::default(), Rows::default());
    let (mut edges, mut targets) = (Vec::new(), Vec::new());
    for class in 0..count {
        for &state in members.row(class) {
            edges.extend(graph.observed(state).iter().map(|edge| Edge { target: number(edge.target), ..*edge }));
            targets.extend(graph.hidden(state).iter().map(|&target| number(target)));
        }
        observed.push(distinct(&mut edges));
        hidden.push(distinct(&mut targets));
    }
    let initial = distinct(&mut graph.initial.iter().map(|&state| number(state)).collect()).collect();
    Graph::new(
        observed,
        hidden,
        initial,
        bits::from_states(count, bits::states(&graph.secret).map(number)),
        graph.signal_count,
    )
}

fn distinct<T: Ord>(items: &mut Vec<T>) -> impl Iterator<Item = T> {
    items.sort_unstable();
    items.dedup();
    items.drain(..)
}
