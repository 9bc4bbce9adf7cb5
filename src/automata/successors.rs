//! The steps between sets that have been computed.
//!
//! Each set has a chain of its own. Sets are mostly stepped in the order in which they were made,
//! so this touches memory in order, where a hash table would miss the cache at every step.

use std::num::NonZeroU32;

use super::store::SetId;
use crate::base::budget::bytes_of;
use crate::base::property::Passage;
use crate::model::Signal;

#[derive(Default)]
pub struct Successors {
    /// For each set and passage, its last link, counted from 1.
    last: Vec<[Option<NonZeroU32>; 2]>,
    links: Vec<Link>,
}

struct Link {
    signal: Signal,
    successor: SetId,
    previous: Option<NonZeroU32>,
}

impl Successors {
    #[inline]
    pub fn of(&self, set: SetId, passage: Passage) -> impl Iterator<Item = (Signal, SetId)> {
        let follow = |link: Option<NonZeroU32>| link.map(|link| &self.links[link.get() as usize - 1]);
        let last = follow(self.last.get(set.index()).and_then(|last| last[passage as usize]));
        std::iter::successors(last, move |link| follow(link.previous)).map(|link| (link.signal, link.successor))
    }

    /// Once the links cannot be numbered any more, steps are just not remembered.
    #[inline]
    pub fn add(&mut self, set: SetId, passage: Passage, signal: Signal, successor: SetId) {
        let Ok(number) = u32::try_from(self.links.len() + 1) else { return };
        self.last.resize(self.last.len().max(set.index() + 1), [None; 2]);
        let previous = std::mem::replace(&mut self.last[set.index()][passage as usize], NonZeroU32::new(number));
        self.links.push(Link { signal, successor, previous });
    }

    pub fn bytes(&self) -> usize {
        bytes_of(&self.last) + bytes_of(&self.links)
    }
}
