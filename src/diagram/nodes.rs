//! The nodes of all diagrams, in a hash table that holds each only once. A node never moves.

use fixedbitset::FixedBitSet;

/// The place of a Boolean variable in the order. The root has the least.
pub type Level = u32;

/// The level of the two terminals.
pub const BOTTOM: Level = Level::MAX;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub u32);

pub const FALSE: NodeId = NodeId(0);
pub const TRUE: NodeId = NodeId(1);

/// The cache uses the two highest bits of an id.
pub const ID_BITS: u32 = 30;

/// Ends a chain, since no terminal is in one.
const END: u32 = 0;
const LEAST_BUCKETS: usize = 1 << 10;

#[derive(Clone, Copy)]
struct Entry {
    level: Level,
    children: [NodeId; 2],
    /// The next entry of its bucket, or the next free one.
    next: u32,
}

pub struct NodeTable {
    entries: Vec<Entry>,
    /// The first entry of each chain. Their number is a power of two, and no less than that of the entries.
    buckets: Vec<u32>,
    first_free: u32,
    in_use: usize,
}

/// An index into a table whose length is a power of two.
#[inline]
pub fn slot([first, second, third]: [u32; 3], length: usize) -> usize {
    let pair = (u64::from(first) << 32 | u64::from(second)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let hash = (pair.rotate_left(32) ^ u64::from(third)).wrapping_mul(0xd6e8_feb8_6659_fd93);
    (hash >> 32) as usize & (length - 1)
}

impl NodeTable {
    pub fn new() -> Self {
        let entries = [FALSE, TRUE].map(|terminal| Entry { level: BOTTOM, children: [terminal; 2], next: END });
        Self { entries: entries.into(), buckets: vec![END; LEAST_BUCKETS], first_free: END, in_use: 2 }
    }

    /// The number of nodes, garbage included.
    pub fn in_use(&self) -> usize {
        self.in_use
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.entries[..]) + size_of_val(&self.buckets[..])
    }

    /// The levels of some thousands of nodes, evenly spaced in the table. Garbage counts, since it took work too.
    pub fn sample_levels(&self) -> Vec<Level> {
        self.entries[2..].iter().step_by(1 + (self.entries.len() >> 14)).map(|entry| entry.level).collect()
    }

    #[inline]
    pub fn level(&self, node: NodeId) -> Level {
        self.entries[node.0 as usize].level
    }

    /// The function where the level's variable is false, and where it is true. The node is not above the level.
    #[inline]
    pub fn cofactors(&self, node: NodeId, level: Level) -> [NodeId; 2] {
        let entry = &self.entries[node.0 as usize];
        if entry.level == level { entry.children } else { [node; 2] }
    }

    #[inline]
    fn bucket(&self, level: Level, [low, high]: [NodeId; 2]) -> usize {
        slot([low.0, high.0, level], self.buckets.len())
    }

    /// `None` if there is no memory for a new node.
    #[inline]
    pub fn find_or_add(&mut self, level: Level, children: [NodeId; 2]) -> Option<NodeId> {
        let mut bucket = self.bucket(level, children);
        let mut index = self.buckets[bucket];
        while index != END {
            let entry = &self.entries[index as usize];
            if entry.children == children && entry.level == level {
                return Some(NodeId(index));
            }
            index = entry.next;
        }
        if self.first_free == END && self.entries.len() == self.buckets.len() {
            self.grow()?;
            bucket = self.bucket(level, children);
        }
        let entry = Entry { level, children, next: self.buckets[bucket] };
        if self.first_free == END {
            index = self.entries.len() as u32;
            self.entries.push(entry);
        } else {
            index = self.first_free;
            self.first_free = std::mem::replace(&mut self.entries[index as usize], entry).next;
        }
        self.buckets[bucket] = index;
        self.in_use += 1;
        Some(NodeId(index))
    }

    #[cold]
    fn grow(&mut self) -> Option<()> {
        let length = self.entries.len();
        if length == 1 << ID_BITS {
            return None;
        }
        self.entries.try_reserve_exact(length).ok()?;
        self.buckets.try_reserve_exact(length).ok()?;
        self.rebuild(2 * length, |_| true);
        Some(())
    }

    /// Frees every node that no root leads to, and returns the ids of the others.
    pub fn keep_only(&mut self, mut roots: Vec<NodeId>) -> FixedBitSet {
        let mut kept = FixedBitSet::with_capacity(self.entries.len());
        kept.insert_range(..2);
        while let Some(node) = roots.pop() {
            if !kept.put(node.0 as usize) {
                roots.extend(self.entries[node.0 as usize].children);
            }
        }
        self.entries.truncate(kept.maximum().map_or(0, |last| last + 1));
        let buckets = self.entries.len().next_power_of_two().max(self.buckets.len() / 2).max(LEAST_BUCKETS);
        self.rebuild(buckets, |index| kept.contains(index));
        self.entries.shrink_to(buckets);
        self.buckets.shrink_to_fit();
        self.in_use = kept.count_ones(..);
        kept
    }

    /// Goes backwards, so that free entries are handed out in the order of their addresses.
    fn rebuild(&mut self, buckets: usize, is_kept: impl Fn(usize) -> bool) {
        self.buckets.clear();
        self.buckets.resize(buckets, END);
        self.first_free = END;
        for index in (2..self.entries.len()).rev() {
            let Entry { level, children, .. } = self.entries[index];
            let bucket = self.bucket(level, children);
            let first = if is_kept(index) { &mut self.buckets[bucket] } else { &mut self.first_free };
            self.entries[index].next = std::mem::replace(first, index as u32);
        }
    }
}
