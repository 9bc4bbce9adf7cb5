//! The nodes and the cache, as a recursive operation sees them, and the account of their work and memory.
//!
//! Garbage is collected only between operations, so within one a node is a plain id. No recursion
//! fails. Once a limit is reached the store is *halted*: the cache answers "false" to everything and
//! keeps nothing, so the recursion unwinds at once, and [`Store::run`] discards its result.

use std::sync::Arc;

use super::bdd::Bdd;
use super::cache::{Cache, Key};
use super::nodes::{BOTTOM, FALSE, Level, NodeId, NodeTable};
use crate::base::budget::{Budget, Limit, Meter};

pub struct Store {
    pub nodes: NodeTable,
    cache: Cache,
    /// The nodes of handles. One that is no longer shared has lost its last handle.
    roots: Vec<Arc<NodeId>>,
    meter: Meter,
    halt: Option<Limit>,
    /// Steps of recursion that have not been charged to the budget yet.
    uncharged_steps: u64,
    steps_in_operation: u64,
    most_cache_entries: usize,
    /// The number of nodes at which garbage is collected.
    next_collection: usize,
}

const STEPS_BETWEEN_CHARGES: u64 = 1 << 10;
const LEAST_GARBAGE: usize = 1 << 16;

impl Store {
    pub fn new(budget: &Budget) -> Self {
        Self {
            nodes: NodeTable::new(),
            cache: Cache::new(),
            roots: Vec::new(),
            meter: budget.meter(),
            halt: None,
            uncharged_steps: 0,
            steps_in_operation: 0,
            most_cache_entries: (budget.most_bytes() / 256).clamp(Cache::LEAST_ENTRIES, 1 << 24),
            next_collection: LEAST_GARBAGE,
        }
    }

    /// Runs an operation, and once more if it ran out of memory that garbage was holding.
    pub fn run<T>(&mut self, operation: impl Fn(&mut Self) -> T) -> Result<T, Limit> {
        if self.nodes.in_use() > self.next_collection {
            self.collect_garbage();
        }
        let before = self.nodes.in_use();
        match self.attempt(&operation) {
            Err(Limit::Memory) if self.collect_garbage() < before / 4 * 3 => {
                self.attempt(&operation).inspect_err(|_| _ = self.collect_garbage())
            }
            result => result,
        }
    }

    fn attempt<T>(&mut self, operation: impl Fn(&mut Self) -> T) -> Result<T, Limit> {
        self.steps_in_operation = 0;
        self.count(1);
        let result = operation(self);
        self.halt.take().map_or(Ok(result), Err)
    }

    /// Returns the number of nodes that are left.
    fn collect_garbage(&mut self) -> usize {
        self.roots.retain(|root| Arc::strong_count(root) > 1);
        let kept = self.nodes.keep_only(self.roots.iter().map(|root| **root).collect());
        self.cache.keep_only(&kept);
        // A collection reads every node and cache entry, so about as much work must come between two.
        self.next_collection = 2 * self.nodes.in_use() + LEAST_GARBAGE.max(self.cache.len());
        // A limit that still holds is met again at the next charge.
        _ = self.meter.update(self.bytes());
        self.nodes.in_use()
    }

    fn bytes(&self) -> usize {
        const BYTES_PER_ROOT: usize = 40;
        self.nodes.bytes() + self.cache.bytes() + self.roots.len() * BYTES_PER_ROOT
    }

    pub fn handle(&mut self, node: NodeId) -> Bdd {
        let level = self.nodes.level(node);
        if level == BOTTOM {
            return Bdd { node, level, _root: None };
        }
        if self.roots.len() == self.roots.capacity() {
            self.roots.retain(|root| Arc::strong_count(root) > 1);
            self.roots.reserve(self.roots.len() + 64);
        }
        let root = Arc::new(node);
        self.roots.push(root.clone());
        Bdd { node, level, _root: Some(root) }
    }

    /// Counts steps, and says whether the operation may go on.
    #[inline]
    pub fn count(&mut self, steps: u64) -> bool {
        self.uncharged_steps += steps;
        if self.uncharged_steps >= STEPS_BETWEEN_CHARGES && self.halt.is_none() {
            self.halt = self.charge().err();
        }
        self.halt.is_none()
    }

    #[cold]
    fn charge(&mut self) -> Result<(), Limit> {
        let steps = std::mem::take(&mut self.uncharged_steps);
        self.steps_in_operation += steps;
        // An operation that overwrites the cache several times over would go faster with a larger one.
        let wanted = (self.nodes.in_use() / 2).max(self.steps_in_operation as usize / 4);
        if self.cache.len() < wanted.min(self.most_cache_entries) {
            self.cache.double();
        }
        // A step takes longer once the tables outgrow the processor's caches.
        let work_per_step = 3 + 2 * u64::from(self.cache.len().ilog2().saturating_sub(15));
        self.meter.budget().spend(steps * work_per_step)?;
        self.meter.update(self.bytes())
    }

    /// The cached result for the key, or else the one that is computed now.
    #[inline(always)]
    pub fn cached(&mut self, key: Key, compute: impl FnOnce(&mut Self) -> NodeId) -> NodeId {
        if !self.count(1) {
            return FALSE;
        }
        if let Some(known) = self.cache.get(key) {
            return known;
        }
        let result = compute(self);
        self.remember(key, result);
        result
    }

    #[inline]
    pub fn remember(&mut self, key: Key, result: NodeId) {
        if self.halt.is_none() {
            self.cache.insert(key, result);
        }
    }

    /// The function with these cofactors, which are below the level.
    #[inline]
    pub fn branch(&mut self, level: Level, children: [NodeId; 2]) -> NodeId {
        if children[0] == children[1] || self.halt.is_some() {
            return children[0];
        }
        self.nodes.find_or_add(level, children).unwrap_or_else(|| {
            self.halt = Some(Limit::Memory);
            FALSE
        })
    }
}
