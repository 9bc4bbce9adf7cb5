//! Merges states that differ only on signals that cannot occur in one of them.
//!
//! The least such machine is NP-hard to find, so this is greedy. Each state, nearest first, joins
//! the first settled class that it can, or else settles as a class of its own. Joining two states
//! joins their successors too, and is undone if any two of those answer a signal differently.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::transducer::Edge;
use crate::automata::{Transition, quotient};
use crate::base::budget::{Budget, Limit};
use crate::base::rows::Rows;

/// The edges that may be compared: a tenth of a second, and some passes over the machine. A
/// machine with n classes can take n² attempts, and one that large is past reading anyway.
const LEAST_WORK: usize = 10_000_000;
const PASSES: usize = 16;

pub fn merge(edges: &Rows<Edge>, budget: &Budget) -> Result<Rows<Edge>, Limit> {
    let mut classes = Classes::new(edges);
    let allowance = LEAST_WORK + PASSES * edges.items().len();
    let mut settled = Vec::new();
    for state in 0..edges.len() {
        if classes.work > allowance {
            break;
        }
        if classes.of(state).is_settled {
            continue;
        }
        let before = classes.work;
        if !settled.iter().any(|&other| classes.work <= allowance && classes.try_join(other, state)) {
            let root = classes.root(state);
            classes.all[root].is_settled = true;
            settled.push(state);
        }
        budget.spend((classes.work - before) as u64)?;
    }
    Ok(quotient(|state| classes.root(state), |root| &classes.all[root].edges[..]))
}

/// A union-find forest whose joins can be undone. That rules out the path compression of `cluster::UnionFind`, so it
/// joins by size instead.
struct Classes {
    parents: Vec<u32>,
    /// Only a root's entry counts.
    all: Vec<Class>,
    trail: Vec<Undo>,
    pairs: VecDeque<(usize, usize)>,
    work: usize,
}

struct Class {
    /// Sorted by signal.
    edges: SmallVec<[Edge; 4]>,
    size: u32,
    is_settled: bool,
}

enum Undo {
    Join { child: usize, was_settled: bool },
    Edge { root: usize, position: usize },
}

impl Classes {
    fn new(edges: &Rows<Edge>) -> Self {
        let class = |state| Class { edges: SmallVec::from_slice(edges.row(state)), size: 1, is_settled: false };
        Self {
            parents: (0..edges.len() as u32).collect(),
            all: (0..edges.len()).map(class).collect(),
            trail: Vec::new(),
            pairs: VecDeque::new(),
            work: 0,
        }
    }

    fn root(&self, mut state: usize) -> usize {
        while self.parents[state] as usize != state {
            state = self.parents[state] as usize;
        }
        state
    }

    fn of(&self, state: usize) -> &Class {
        &self.all[self.root(state)]
    }

    fn try_join(&mut self, first: usize, second: usize) -> bool {
        self.trail.clear();
        self.pairs.clear();
        self.pairs.push_back((first, second));
        while let Some((first, second)) = self.pairs.pop_front() {
            if !self.join(self.root(first), self.root(second)) {
                self.undo();
                return false;
            }
        }
        true
    }

    /// Joins two roots and queues their successors, unless they are found to differ.
    fn join(&mut self, first: usize, second: usize) -> bool {
        self.work += 1;
        if first == second {
            return true;
        }
        // Two settled classes have failed to join before, and classes only grow.
        if self.all[first].is_settled && self.all[second].is_settled {
            return false;
        }
        let (root, child) =
            if self.all[first].size >= self.all[second].size { (first, second) } else { (second, first) };
        let [kept, joined] = self.all.get_disjoint_mut([root, child]).expect("the roots differ");
        self.trail.push(Undo::Join { child, was_settled: kept.is_settled });
        self.parents[child] = root as u32;
        kept.size += joined.size;
        kept.is_settled |= joined.is_settled;
        for edge in &joined.edges {
            self.work += 1;
            match kept.edges.binary_search_by_key(&edge.sees, |other| other.sees) {
                Ok(position) if kept.edges[position].label() != edge.label() => return false,
                Ok(position) => {
                    if let (Some(one), Some(other)) = (kept.edges[position].to, edge.to) {
                        self.pairs.push_back((one.index(), other.index()));
                    }
                }
                Err(position) => {
                    kept.edges.insert(position, *edge);
                    self.trail.push(Undo::Edge { root, position });
                }
            }
        }
        true
    }

    fn undo(&mut self) {
        while let Some(change) = self.trail.pop() {
            match change {
                Undo::Edge { root, position } => {
                    self.all[root].edges.remove(position);
                }
                Undo::Join { child, was_settled } => {
                    let root = std::mem::replace(&mut self.parents[child], child as u32) as usize;
                    self.all[root].size -= self.all[child].size;
                    self.all[root].is_settled = was_settled;
                }
            }
        }
    }
}
