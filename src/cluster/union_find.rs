//! Disjoint sets of numbers.

use crate::base::budget::bytes_of;

#[derive(Clone)]
pub struct UnionFind {
    parents: Vec<usize>,
}

impl UnionFind {
    pub fn new(len: usize) -> Self {
        Self { parents: (0..len).collect() }
    }

    /// Adds members, each in a set of its own, until there are at least `len`.
    pub fn grow(&mut self, len: usize) {
        self.parents.extend(self.parents.len()..len);
    }

    pub fn bytes(&self) -> usize {
        bytes_of(&self.parents)
    }

    /// The number of sets.
    pub fn count(&self) -> usize {
        self.parents.iter().enumerate().filter(|&(member, &parent)| member == parent).count()
    }

    /// The least member of the set.
    pub fn find(&mut self, mut member: usize) -> usize {
        while self.parents[member] != member {
            self.parents[member] = self.parents[self.parents[member]];
            member = self.parents[member];
        }
        member
    }

    pub fn join(&mut self, members: impl IntoIterator<Item = usize>) {
        let mut members = members.into_iter();
        let Some(first) = members.next() else { return };
        for other in members {
            let (first, other) = (self.find(first), self.find(other));
            self.parents[first.max(other)] = first.min(other);
        }
    }
}
