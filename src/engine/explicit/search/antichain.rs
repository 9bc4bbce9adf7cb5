//! The pairs that have been expanded, kept so that those which they make needless are found fast.
//!
//! A pair with few real states is stored under each of them, in a chain that becomes an index once
//! it is long. A pair with many is stored once, so that one subset test serves them all.

use super::subset_index::{IndexedSet, Query, SubsetIndex};
use crate::automata::{SetId, Store, Subsets};
use crate::base::budget::bytes_of;
use crate::model::StateId;

const MOST_STORED_SINGLY: usize = 16;
const LONGEST_CHAIN: u32 = 16;

#[derive(Default)]
pub struct Antichain {
    /// For each real state.
    buckets: Vec<Bucket>,
    links: Vec<Link>,
    indexes: Vec<SubsetIndex<()>>,
    /// Each entry carries its real states.
    wide: SubsetIndex<SetId>,
    indexed: usize,
}

/// A chain's first link and its length, or beyond [`LONGEST_CHAIN`] an index's number.
#[derive(Clone, Copy, Default)]
struct Bucket {
    first: u32,
    len: u32,
}

#[derive(Clone, Copy)]
struct Link {
    entry: IndexedSet<()>,
    next: u32,
}

impl Antichain {
    /// Removes from `real` the states that an earlier pair has with no more alibis and no greater
    /// depth, and stores the pair under the rest.
    pub fn admit(&mut self, subsets: &mut Subsets, real: &mut Vec<StateId>, alibis: SetId, depth: u32) {
        let store = &subsets.store;
        let mut query = Query::new(store, alibis, depth);
        let mut work = 0;
        self.wide.any_subset(&mut query, |covered| {
            work += real.len() as u64;
            let covered = store.get(covered);
            real.retain(|&state| !covered.contains(state));
            real.is_empty()
        });
        work += 2 * real.len() as u64;
        real.retain(|state| {
            !self.buckets.get(state.index()).copied().is_some_and(|bucket| self.covers(bucket, &mut query))
        });
        let entry = query.entry();
        subsets.work += work + query.work;

        if real.len() > MOST_STORED_SINGLY {
            let real = subsets.intern(real);
            self.wide.insert(&subsets.store, entry.carrying(real));
            self.indexed += 1;
        } else {
            for &state in real.iter() {
                self.store_under(&subsets.store, state, entry);
            }
        }
    }

    #[inline]
    fn covers(&mut self, bucket: Bucket, query: &mut Query) -> bool {
        if bucket.len > LONGEST_CHAIN {
            return self.indexes[bucket.first as usize].any_subset(query, |()| true);
        }
        self.chain(bucket).any(|entry| query.is_covered_by(&entry))
    }

    fn chain(&self, bucket: Bucket) -> impl Iterator<Item = IndexedSet<()>> {
        (0..bucket.len).scan(bucket.first, |next, _| {
            let link = self.links[*next as usize];
            *next = link.next;
            Some(link.entry)
        })
    }

    fn store_under(&mut self, store: &Store, state: StateId, entry: IndexedSet<()>) {
        if state.index() >= self.buckets.len() {
            self.buckets.resize(state.index() + 1, Bucket::default());
        }
        let mut bucket = self.buckets[state.index()];
        if bucket.len < LONGEST_CHAIN {
            self.buckets[state.index()] = Bucket { first: self.links.len() as u32, len: bucket.len + 1 };
            self.links.push(Link { entry, next: bucket.first });
            return;
        }
        if bucket.len == LONGEST_CHAIN {
            let mut index = SubsetIndex::default();
            for earlier in self.chain(bucket) {
                index.insert(store, earlier);
            }
            self.indexes.push(index);
            bucket = Bucket { first: self.indexes.len() as u32 - 1, len: LONGEST_CHAIN + 1 };
            self.buckets[state.index()] = bucket;
            self.indexed += LONGEST_CHAIN as usize;
        }
        self.indexes[bucket.first as usize].insert(store, entry);
        self.indexed += 1;
    }

    pub fn bytes(&self) -> usize {
        // An index's leaves are between half full and full.
        bytes_of(&self.buckets)
            + bytes_of(&self.links)
            + bytes_of(&self.indexes)
            + 2 * self.indexed * size_of::<IndexedSet<SetId>>()
    }
}
