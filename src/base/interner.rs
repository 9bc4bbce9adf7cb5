//! Lists that are stored once each, so that equal lists have one id.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use lasso::Key;
use rustc_hash::FxBuildHasher;

use crate::base::rows::Rows;

/// The first id is the empty list's.
pub struct Interner<I, T> {
    lists: Rows<T>,
    ids: HashTable<I>,
}

impl<I: Key, T: Copy + Eq + Hash> Default for Interner<I, T> {
    fn default() -> Self {
        let mut interner = Self { lists: Rows::default(), ids: HashTable::new() };
        interner.intern(&[]);
        interner
    }
}

impl<I: Key, T: Copy + Eq + Hash> Interner<I, T> {
    pub fn intern(&mut self, list: &[T]) -> I {
        let hash = FxBuildHasher.hash_one(list);
        if let Some(&id) = self.ids.find(hash, |&id| self.get(id) == list) {
            return id;
        }
        let id = self.push(list);
        self.ids.insert_unique(hash, id, |id| FxBuildHasher.hash_one(self.lists.row(id.into_usize())));
        id
    }

    /// For a list that the caller has a quicker way to find again, and never interns.
    pub fn push(&mut self, list: &[T]) -> I {
        self.lists.push(list.iter().copied());
        I::try_from_usize(self.lists.len() - 1).expect("memory runs out before ids do")
    }

    #[inline]
    pub fn get(&self, id: I) -> &[T] {
        self.lists.row(id.into_usize())
    }

    /// The items of all lists together.
    pub fn size(&self) -> usize {
        self.lists.items().len()
    }

    pub fn bytes(&self) -> usize {
        self.lists.bytes() + self.ids.allocation_size()
    }
}
