//! Shrinks a graph by merging states that have the same future, or the same past.
//!
//! Every property depends only on which sequences of signals, hidden moves and secret or public
//! states the runs have. Invariant: merged states agree on secrecy, and either each can match the
//! other's moves, or each can match the other's ways in and both are initial or neither is. Either
//! keeps that set of sequences, so an observation leaks in the smaller graph exactly as before.
//!
//! Classes are split until they are stable. Only states with a move into a class that has just
//! split are looked at again, which is nearly always O(m log n); an allowance covers the rest.

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::analysed::AnalysedGraph;
use super::signature::{Signature, fingerprint};
use crate::automata::{Edge, Graph, Nfa, bits};
use crate::base::budget::{Budget, Limit};
use crate::base::rows::Rows;
use crate::model::{Queue, StateId};

/// The passes over the graph that refinement may add up to.
const MOST_PASSES: u64 = 16;

#[derive(Clone, Copy, Debug)]
pub enum Bisimulation {
    /// Merges states with the same future.
    Forward,
    /// Merges states with the same past.
    Backward,
}

/// Fails with [`Limit::Method`] if too little would be gained, or finding out takes too long or too much memory.
pub fn reduce(analysed: &AnalysedGraph, bisimulation: Bisimulation, budget: &Budget) -> Result<AnalysedGraph, Limit> {
    let (graph, reversed) = (&analysed.graph, analysed.reversed());
    let mut meter = budget.meter();
    let bytes = 2 * graph.bytes() + 64 * graph.len();
    if !budget.has_room_for(bytes) {
        return Err(Limit::Method);
    }
    meter.update(bytes)?;
    let classes = match bisimulation {
        Bisimulation::Forward => refine(graph, reversed, first_classes(reversed, bits::states(&graph.secret)), budget),
        Bisimulation::Backward => refine(reversed, graph, first_classes(graph, graph.initial.iter().copied()), budget),
    }?;
    let (classes, representatives) = renumber(classes);
    if representatives.len() >= graph.len() - graph.len() / 16 {
        return Err(Limit::Method);
    }
    drop(meter);
    match bisimulation {
        Bisimulation::Forward => {
            let graph = quotient(graph, &classes, &representatives);
            let reversed = graph.reversed();
            AnalysedGraph::with_reversed(graph, reversed, budget)
        }
        Bisimulation::Backward => {
            let reversed = quotient(reversed, &classes, &representatives);
            AnalysedGraph::with_reversed(reversed.reversed(), reversed, budget)
        }
    }
}

/// Parts the states by secrecy, and by their distance from the given ones, on which bisimilar states
/// agree. Refinement would find that out too, but at a round for each distance.
fn first_classes(graph: &Graph, sources: impl Iterator<Item = StateId>) -> Vec<u32> {
    const UNREACHED: u32 = 0;
    let (mut levels, mut queue) = (vec![UNREACHED; graph.len()], Queue::new(graph.len()));
    for state in sources {
        queue.push(state);
        levels[state.index()] = 1;
    }
    let mut next = 0;
    for level in 2.. {
        let end = queue.states().len();
        if next == end {
            break;
        }
        for position in next..end {
            graph.push_neighbours(queue.states()[position], &mut queue);
        }
        for state in &queue.states()[end..] {
            levels[state.index()] = level;
        }
        next = end;
    }
    graph.states().map(|state| 2 * levels[state.index()] + u32::from(graph.is_secret(state))).collect()
}

const UNASSIGNED: u32 = u32::MAX;

/// The states of one class whose moves lead to the same classes.
struct Group {
    class: u32,
    size: u32,
    new_class: u32,
    first_state: StateId,
    /// Of their signature.
    moves: u32,
    hash: u32,
}

/// Splits the classes by hashes of what lies a few moves ahead, on which bisimilar states agree too. Such a round
/// is much cheaper than an exact one. Hashes may miss a difference, but refinement has the last word.
fn presplit(graph: &Graph, classes: &[u32], budget: &Budget) -> Result<Vec<u32>, Limit> {
    /// On the published problems, little is left to split after four.
    const ROUNDS: usize = 4;
    let (mut hashes, mut next) = (classes.to_vec(), Vec::with_capacity(graph.len()));
    for _ in 0..ROUNDS {
        budget.spend(graph.size() / 2)?;
        next.clear();
        next.extend(graph.states().map(|state| fingerprint(graph, state, &hashes)));
        std::mem::swap(&mut hashes, &mut next);
    }
    let mut numbers = FxHashMap::with_capacity_and_hasher(graph.len(), FxBuildHasher);
    for (hash, &class) in hashes.iter_mut().zip(classes) {
        let fresh = numbers.len() as u32;
        *hash = *numbers.entry((class, *hash)).or_insert(fresh);
    }
    Ok(hashes)
}

fn refine(graph: &Graph, reversed: &Graph, first_classes: Vec<u32>, budget: &Budget) -> Result<Vec<u32>, Limit> {
    let mut classes = presplit(graph, &first_classes, budget)?;
    let mut sizes = vec![0u32; classes.iter().max().map_or(0, |&last| last as usize + 1)];
    for &class in &classes {
        sizes[class as usize] += 1;
    }
    let mut unsettled: Vec<StateId> = graph.states().collect();
    let mut allowance = MOST_PASSES * graph.size();
    let (mut next, mut signature) = (Queue::new(graph.len()), Signature::default());
    while !unsettled.is_empty() {
        // A state that is alone in its class has nothing to be split from.
        unsettled.retain(|state| sizes[classes[state.index()] as usize] > 1);
        let (mut groups, memberships, work) = group(graph, &classes, &unsettled, &mut signature, budget)?;
        allowance = allowance.checked_sub(work).ok_or(Limit::Method)?;
        split(&mut groups, &mut sizes);
        for (&state, &group) in unsettled.iter().zip(&memberships) {
            let Group { class, new_class, .. } = groups[group as usize];
            if new_class != class {
                classes[state.index()] = new_class;
                reversed.push_neighbours(state, &mut next);
            }
        }
        next.move_into(&mut unsettled);
    }
    Ok(classes)
}

/// Sorts the states by their class and where their moves lead. Gives each state's group, and the work done.
fn group(
    graph: &Graph,
    classes: &[u32],
    states: &[StateId],
    signature: &mut Signature,
    budget: &Budget,
) -> Result<(Vec<Group>, Vec<u32>, u64), Limit> {
    let spread = |hash: u32| u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26);
    let mut groups = Vec::<Group>::new();
    let mut memberships = Vec::with_capacity(states.len());
    let mut table = HashTable::with_capacity(states.len());
    let (mut work, mut charged) = (0, 0);
    for (position, &state) in states.iter().enumerate() {
        if position % 512 == 511 {
            budget.spend(2 * (work - std::mem::replace(&mut charged, work)) as u64)?;
        }
        work += 1 + graph.observed(state).len() + graph.hidden(state).len();
        signature.fill(graph, state, classes);
        let (class, moves) = (classes[state.index()], signature.moves.len() as u32);
        let hash = (signature.hash >> 32) as u32 ^ class;
        // Of two sets of one size, one holds the other only if they are equal.
        let is_same = |&group: &u32| {
            let other = &groups[group as usize];
            (other.hash, other.class, other.moves) == (hash, class, moves)
                && signature.covers(graph, other.first_state, classes)
        };
        let rehash = |&group: &u32| spread(groups[group as usize].hash);
        let group = *table.entry(spread(hash), is_same, rehash).or_insert(groups.len() as u32).get();
        if group as usize == groups.len() {
            groups.push(Group { class, size: 0, new_class: UNASSIGNED, first_state: state, moves, hash });
        }
        groups[group as usize].size += 1;
        memberships.push(group);
    }
    Ok((groups, memberships, work as u64))
}

/// Gives each group a class of its own. If nothing else is left in the old class, its largest group keeps it.
fn split(groups: &mut [Group], sizes: &mut Vec<u32>) {
    for group in groups.iter() {
        sizes[group.class as usize] -= group.size;
    }
    let mut largest = FxHashMap::<u32, usize>::default();
    for (position, group) in groups.iter().enumerate().filter(|(_, group)| sizes[group.class as usize] == 0) {
        let best = largest.entry(group.class).or_insert(position);
        if group.size > groups[*best].size {
            *best = position;
        }
    }
    for (class, position) in largest {
        (groups[position].new_class, sizes[class as usize]) = (class, groups[position].size);
    }
    for group in groups.iter_mut().filter(|group| group.new_class == UNASSIGNED) {
        group.new_class = sizes.len() as u32;
        sizes.push(group.size);
    }
}

/// Numbers the classes in the order of their first states, and gives those states too.
fn renumber(mut classes: Vec<u32>) -> (Vec<u32>, Vec<StateId>) {
    let mut numbers = vec![None; classes.iter().max().map_or(0, |&last| last as usize + 1)];
    let mut first_states = Vec::new();
    for (state, class) in classes.iter_mut().enumerate() {
        *class = *numbers[*class as usize].get_or_insert_with(|| {
            first_states.push(StateId::new(state));
            first_states.len() as u32 - 1
        });
    }
    (classes, first_states)
}

/// The members of a class have moves into the same classes, so one of them speaks for all.
fn quotient(graph: &Graph, classes: &[u32], representatives: &[StateId]) -> Graph {
    let mut observed = Rows::with_capacity(representatives.len(), 0);
    let mut hidden = Rows::with_capacity(representatives.len(), 0);
    let mut signature = Signature::default();
    for &state in representatives {
        signature.fill(graph, state, classes);
        for step in &signature.moves {
            let target = StateId::new(step.class());
            match step.signal() {
                Some(signal) => observed.add(Edge { signal, target }),
                None => hidden.add(target),
            }
        }
        observed.end_row();
        hidden.end_row();
    }
    let class = |state: StateId| StateId::new(classes[state.index()] as usize);
    let initial = bits::from_states(representatives.len(), graph.initial.iter().copied().map(class));
    let secret = bits::from_states(representatives.len(), bits::states(&graph.secret).map(class));
    Graph::new(observed, hidden, bits::states(&initial).collect(), secret, graph.signal_count)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Signal;

    /// Each state but the last has a move to the last on all of 1,000 signals but one, so most have equal fingerprints.
    #[test]
    fn states_that_differ_in_one_move_of_many_are_kept_apart() {
        const KINDS: usize = 20;
        let (mut observed, mut hidden, last) = (Rows::default(), Rows::default(), StateId::new(2 * KINDS));
        for state in 0..=last.index() {
            let signals = (0..1000).filter(|&signal| signal != state % KINDS && state != last.index());
            observed.push(signals.map(|signal| Edge { signal: Signal::new(signal), target: last }));
            hidden.end_row();
        }
        let graph = Graph::new(observed, hidden, vec![StateId::new(0)], vec![0], 1000);
        let classes = vec![0; graph.len()];
        let of_state = |state| fingerprint(&graph, StateId::new(state), &classes);
        assert!((1..KINDS).any(|state| of_state(state) == of_state(0)));

        let budget = Budget::unlimited();
        let reduced = reduce(&AnalysedGraph::new(graph, &budget).unwrap(), Bisimulation::Forward, &budget);
        assert_eq!(reduced.unwrap().graph.len(), KINDS + 1);
    }
}
