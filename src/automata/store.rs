//! Interned sets of states.
//!
//! Invariant: a set's size alone decides whether it is kept as sorted ids or as a bitset. So equal
//! sets have equal forms and one id, and a bitset is never a subset of a list.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::bits;
use crate::base::budget::bytes_of;
use crate::base::id::id;
use crate::model::StateId;

id!(SetId);

impl SetId {
    pub const EMPTY: Self = Self::new(0);
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Set<'a> {
    Sparse(&'a [StateId]),
    Dense(&'a [u64]),
}

impl Set<'_> {
    #[inline]
    pub fn contains(self, state: StateId) -> bool {
        match self {
            Self::Sparse(states) => states.binary_search(&state).is_ok(),
            Self::Dense(words) => bits::contains(words, state),
        }
    }

    #[inline]
    pub fn for_each(self, visit: impl FnMut(StateId)) {
        match self {
            Self::Sparse(states) => states.iter().copied().for_each(visit),
            Self::Dense(words) => bits::states(words).for_each(visit),
        }
    }

    /// Puts the states, sorted, in place of what the list held.
    pub fn list(self, into: &mut Vec<StateId>) {
        into.clear();
        self.for_each(|state| into.push(state));
    }

    #[inline]
    pub fn is_subset(self, other: Self) -> bool {
        match (self, other) {
            (Self::Dense(small), Self::Dense(large)) => bits::is_subset(small, large),
            (Self::Sparse(small), Self::Dense(large)) => small.iter().all(|&state| bits::contains(large, state)),
            (Self::Sparse(small), Self::Sparse(large)) => {
                let mut large = large.iter();
                small.iter().all(|state| large.find(|candidate| *candidate >= state) == Some(state))
            }
            (Self::Dense(_), Self::Sparse(_)) => false,
        }
    }

    /// The lowest state that the other set lacks.
    pub fn first_outside(self, other: Self) -> Option<StateId> {
        match (self, other) {
            (Self::Dense(words), Self::Dense(others)) => {
                bits::states_of(words.iter().zip(others).map(|(a, b)| a & !b)).next()
            }
            (Self::Dense(words), _) => bits::states(words).find(|&state| !other.contains(state)),
            (Self::Sparse(states), _) => states.iter().copied().find(|&state| !other.contains(state)),
        }
    }

    #[inline]
    pub fn intersects(self, other: Self) -> bool {
        match (self, other) {
            (Self::Dense(left), Self::Dense(right)) => bits::intersects(left, right),
            (Self::Sparse(states), other) | (other, Self::Sparse(states)) => {
                states.iter().any(|&state| other.contains(state))
            }
        }
    }
}

pub struct Store {
    /// The length of a bitset, or `None` while the number of states is unknown.
    words: Option<usize>,
    entries: Vec<StoredSet>,
    sparse: Vec<StateId>,
    dense: Vec<u64>,
    /// Each id with its hash, so that a probe or a growing table seldom looks at the set.
    table: HashTable<(SetId, u32)>,
    /// Sets of one state, which are all that a deterministic model has, are found by that state.
    singletons: Vec<SetId>,
}

#[derive(Clone, Copy)]
struct StoredSet {
    start: usize,
    len: usize,
    signature: u64,
}

impl Store {
    pub fn new(states: Option<usize>) -> Self {
        let words = states.map(bits::words_for);
        let mut store = Self {
            words,
            entries: Vec::new(),
            sparse: Vec::new(),
            dense: Vec::new(),
            table: HashTable::new(),
            singletons: Vec::new(),
        };
        store.intern(Set::Sparse(&[]), 0);
        store
    }

    /// The length of the bitset that a set of this size is kept as, if it is.
    #[inline]
    pub fn dense_words(&self, len: usize) -> Option<usize> {
        self.words.filter(|&words| 2 * len >= words)
    }

    /// The set must be in the form that [`Self::dense_words`] asks for.
    pub fn intern(&mut self, set: Set, len: usize) -> SetId {
        if let Set::Sparse(&[state]) = set {
            self.singletons.resize(self.singletons.len().max(state.index() + 1), SetId::EMPTY);
            if self.singletons[state.index()] == SetId::EMPTY {
                self.singletons[state.index()] = self.push(set, len);
            }
            return self.singletons[state.index()];
        }
        let hash = match set {
            Set::Sparse(states) => FxBuildHasher.hash_one(states),
            Set::Dense(words) => FxBuildHasher.hash_one(words),
        } as u32;
        let spread = |hash: u32| u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26);
        if let Some(&(id, _)) = self.table.find(spread(hash), |&(id, other)| other == hash && self.get(id) == set) {
            return id;
        }
        let id = self.push(set, len);
        self.table.insert_unique(spread(hash), (id, hash), |&(_, hash)| spread(hash));
        id
    }

    fn push(&mut self, set: Set, len: usize) -> SetId {
        let id = SetId::new(self.entries.len());
        self.entries.push(match set {
            Set::Sparse(states) => {
                self.sparse.extend_from_slice(states);
                StoredSet {
                    start: self.sparse.len() - len,
                    len,
                    signature: states.iter().fold(0, |all, &state| all | bits::bit(state)),
                }
            }
            Set::Dense(words) => {
                self.dense.extend_from_slice(words);
                StoredSet {
                    start: self.dense.len() - words.len(),
                    len,
                    signature: words.iter().fold(0, |all, word| all | word),
                }
            }
        });
        id
    }

    #[inline]
    pub fn get(&self, id: SetId) -> Set<'_> {
        let StoredSet { start, len, .. } = self.entries[id.index()];
        match self.dense_words(len) {
            Some(words) => Set::Dense(&self.dense[start..start + words]),
            None => Set::Sparse(&self.sparse[start..start + len]),
        }
    }

    #[inline]
    pub fn len_of(&self, id: SetId) -> usize {
        self.entries[id.index()].len
    }

    /// The set folded into one word. A subset's signature has no bit that its superset's lacks.
    #[inline]
    pub fn signature(&self, id: SetId) -> u64 {
        self.entries[id.index()].signature
    }

    pub fn count(&self) -> usize {
        self.entries.len()
    }

    pub fn bytes(&self) -> usize {
        bytes_of(&self.entries)
            + bytes_of(&self.sparse)
            + bytes_of(&self.dense)
            + bytes_of(&self.singletons)
            + self.table.allocation_size()
    }
}
