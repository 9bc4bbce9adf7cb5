//! Finds, among many sets, those that are subsets of a given one.
//!
//! A binary tree: each inner node parts its sets by whether they hold one state, its pivot.
//! Invariant: every set under `with` holds the pivot, so a query that lacks it skips them all.
//! And each turn to `without` where the query has the pivot rules out one of its states, so the
//! turns stop when no set is small enough. Among sets of one size, that leaves a single path.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::automata::{Set, SetId, Store};
use crate::model::StateId;

const LEAF: usize = 64;

#[derive(Clone, Copy)]
pub struct IndexedSet<T> {
    signature: u64,
    set: SetId,
    depth: u32,
    payload: T,
}

impl IndexedSet<()> {
    pub fn carrying<T>(self, payload: T) -> IndexedSet<T> {
        IndexedSet { signature: self.signature, set: self.set, depth: self.depth, payload }
    }
}

pub struct Query<'a> {
    store: &'a Store,
    members: Set<'a>,
    len: usize,
    entry: IndexedSet<()>,
    pub work: u64,
}

impl<'a> Query<'a> {
    pub fn new(store: &'a Store, set: SetId, depth: u32) -> Self {
        Self {
            store,
            members: store.get(set),
            len: store.len_of(set),
            entry: IndexedSet { signature: store.signature(set), set, depth, payload: () },
            work: 0,
        }
    }

    pub fn entry(&self) -> IndexedSet<()> {
        self.entry
    }

    #[inline]
    pub fn is_covered_by<T>(&mut self, other: &IndexedSet<T>) -> bool {
        self.work += 1;
        if other.signature & !self.entry.signature != 0 || other.depth > self.entry.depth {
            return false;
        }
        self.work += 6;
        other.set == self.entry.set || self.store.get(other.set).is_subset(self.members)
    }
}

pub struct SubsetIndex<T> {
    nodes: Vec<Branch<T>>,
    /// Entries wait here until a query has to walk the tree, which may be never.
    pending: Vec<IndexedSet<T>>,
    /// The size of the smallest set.
    smallest: usize,
    /// The highest id of any set.
    newest: SetId,
}

enum Branch<T> {
    Leaf(Vec<IndexedSet<T>>),
    Split { pivot: StateId, without: usize, with: usize },
}

impl<T: Copy> Default for SubsetIndex<T> {
    fn default() -> Self {
        Self { nodes: vec![Branch::Leaf(Vec::new())], pending: Vec::new(), smallest: usize::MAX, newest: SetId::EMPTY }
    }
}

impl<T: Copy> SubsetIndex<T> {
    /// Offers the payload of each entry that covers the query, until one is accepted.
    #[inline]
    pub fn any_subset(&mut self, query: &mut Query, mut accept: impl FnMut(T) -> bool) -> bool {
        // A set that is newer than all here equals none, so only a smaller one can cover it.
        let is_new = query.entry.set > self.newest;
        let Some(spare) = query.len.checked_sub(self.smallest).filter(|&spare| spare > 0 || !is_new) else {
            return false;
        };
        let mut pending = std::mem::take(&mut self.pending);
        for entry in pending.drain(..) {
            query.work += self.place(query.store, entry);
        }
        self.pending = pending;
        // Each node waits with the number of the query's states that a set below it may still lack.
        let mut waiting: SmallVec<[(usize, usize); 32]> = smallvec![(0, spare)];
        while let Some((node, spare)) = waiting.pop() {
            match &self.nodes[node] {
                // Later sets tend to be smaller, and so likelier to cover.
                Branch::Leaf(entries) => {
                    if entries.iter().rev().any(|entry| query.is_covered_by(entry) && accept(entry.payload)) {
                        return true;
                    }
                }
                &Branch::Split { pivot, without, with } => {
                    query.work += 6;
                    if !query.members.contains(pivot) {
                        waiting.push((without, spare));
                        continue;
                    }
                    if spare > 0 {
                        waiting.push((without, spare - 1));
                    }
                    waiting.push((with, spare));
                }
            }
        }
        false
    }

    pub fn insert(&mut self, store: &Store, entry: IndexedSet<T>) {
        self.smallest = self.smallest.min(store.len_of(entry.set));
        self.newest = self.newest.max(entry.set);
        self.pending.push(entry);
    }

    /// Returns the work done.
    fn place(&mut self, store: &Store, entry: IndexedSet<T>) -> u64 {
        let (members, fresh) = (store.get(entry.set), self.nodes.len());
        let (mut node, mut work) = (0, 0);
        let entries = loop {
            work += 4;
            match &mut self.nodes[node] {
                &mut Branch::Split { pivot, without, with } => {
                    node = if members.contains(pivot) { with } else { without }
                }
                Branch::Leaf(entries) => break entries,
            }
        };
        entries.push(entry);
        // A leaf that has no good pivot is tried again when it has doubled.
        if entries.len() < LEAF || !entries.len().is_power_of_two() {
            return work;
        }
        work += 60 * entries.len() as u64;
        if let Some(pivot) = pivot(store, entries) {
            let (with, without) = entries.iter().partition(|entry| store.get(entry.set).contains(pivot));
            self.nodes[node] = Branch::Split { pivot, without: fresh, with: fresh + 1 };
            self.nodes.extend([Branch::Leaf(without), Branch::Leaf(with)]);
        }
        work
    }
}

/// A state that about half of the sets hold. Only states in which neighbours differ are tried.
fn pivot<T>(store: &Store, entries: &[IndexedSet<T>]) -> Option<StateId> {
    const CANDIDATES: usize = 32;
    let mut candidates = FxHashMap::<StateId, usize>::default();
    for pair in entries.chunks_exact(2).take(CANDIDATES) {
        for (one, other) in [(0, 1), (1, 0)] {
            candidates
                .extend(store.get(pair[one].set).first_outside(store.get(pair[other].set)).map(|state| (state, 0)));
        }
    }
    for entry in entries {
        let set = store.get(entry.set);
        for (&state, holders) in &mut candidates {
            *holders += usize::from(set.contains(state));
        }
    }
    let balance = |holders: usize| holders.min(entries.len() - holders);
    let (best, holders) = candidates.into_iter().max_by_key(|&(state, holders)| (balance(holders), state))?;
    (balance(holders) >= entries.len() / 16).then_some(best)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automata::bits;

    #[test]
    fn the_index_finds_exactly_the_subsets() {
        let (mut random, mut store, mut index) =
            (fastrand::Rng::with_seed(1), Store::new(Some(12)), SubsetIndex::default());
        let mut filed: Vec<(u64, u32)> = Vec::new();
        for number in 0..1000 {
            // Sets of nearly one size come first, since they are what the bound on turns is for.
            let is_wanted = |word: &u64| number > 600 || (6..=7).contains(&word.count_ones());
            let word = std::iter::repeat_with(|| random.u64(1..1 << 12)).find(is_wanted).unwrap();
            let depth = random.u32(..3);
            let set = store.intern(Set::Dense(&[word]), bits::count(&[word]));
            let (mut query, mut found) = (Query::new(&store, set, depth), Vec::new());
            index.any_subset(&mut query, |payload| {
                found.push(payload);
                false
            });
            found.sort_unstable();
            assert_eq!(
                found,
                Vec::from_iter((0..number).filter(|&other| filed[other].0 & !word == 0 && filed[other].1 <= depth))
            );
            index.insert(&store, query.entry().carrying(number));
            filed.push((word, depth));
        }
        assert!(index.nodes.len() > 15);
    }
}
