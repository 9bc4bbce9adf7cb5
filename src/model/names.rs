//! Names and their ids.

use std::num::NonZeroUsize;

use lasso::{Capacity, Key, Rodeo};
use rustc_hash::FxBuildHasher;

/// Interned names, numbered in the order in which they were first met.
pub struct Names<K>(Rodeo<K, FxBuildHasher>);

impl<K: Key> Clone for Names<K> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<K: Key> Default for Names<K> {
    fn default() -> Self {
        Self::with_capacity(0)
    }
}

impl<K: Key> Names<K> {
    pub fn with_capacity(names: usize) -> Self {
        let bytes = NonZeroUsize::MIN.saturating_add(63 + 4 * names);
        Self(Rodeo::with_capacity_and_hasher(Capacity::new(names, bytes), FxBuildHasher))
    }

    #[inline]
    pub fn intern(&mut self, name: &str) -> K {
        self.0.get_or_intern(name)
    }

    pub fn get(&self, name: &str) -> Option<K> {
        self.0.get(name)
    }

    #[inline]
    pub fn name(&self, id: K) -> &str {
        self.0.resolve(&id)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (K, &str)> {
        self.0.iter()
    }

    pub fn strings(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.strings()
    }
}
