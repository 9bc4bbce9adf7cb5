//! The subset construction, done on demand and remembered.
//!
//! Invariant: every state of a set made here has been explored. Hidden moves are followed afresh
//! for each set, since a table of closures would be quadratic.

use super::bits;
use super::builder::SetBuilder;
use super::graph::{Graph, Nfa};
use super::store::{Set, SetId, Store};
use super::successors::Successors;
use crate::base::budget::{Budget, Limit, Meter, bytes_of};
use crate::base::property::Passage;
use crate::model::{Signal, StateId};

pub struct Subsets {
    pub store: Store,
    /// Others add theirs to it. It is charged to the budget from time to time, with the memory.
    pub work: u64,
    charged: u64,
    next_account: u64,
    meter: Meter,
    successors: Successors,
    builder: SetBuilder,
    /// For each signal, its bucket or bitset during a step; 0 is for signals that nobody wants.
    slots: Vec<u32>,
    buckets: Vec<Vec<StateId>>,
    bitsets: Vec<u64>,
    list: Vec<StateId>,
}

/// The work of one look-up in a large hash table.
const LOOK_UP: u64 = 30;

const WORK_BETWEEN_ACCOUNTS: u64 = 50_000;

const UNKNOWN: SetId = SetId::new(u32::MAX as usize);

/// The words that the bitsets of one pass may take. With very many signals, a step needs several passes.
const WORDS_PER_PASS: usize = 1 << 20;

impl Subsets {
    pub fn new(space: &impl Nfa, budget: &Budget) -> Self {
        let states = space.graph().map(Graph::len);
        Self {
            store: Store::new(states),
            work: 0,
            charged: 0,
            next_account: WORK_BETWEEN_ACCOUNTS,
            meter: budget.meter(),
            successors: Successors::default(),
            builder: SetBuilder::new(states.unwrap_or(0)),
            slots: vec![0; space.signal_count()],
            buckets: Vec::new(),
            bitsets: Vec::new(),
            list: Vec::new(),
        }
    }

    #[inline]
    fn check_limits(&mut self) -> Result<(), Limit> {
        if self.work < self.next_account { Ok(()) } else { self.account() }
    }

    /// Exactly these states.
    pub fn intern(&mut self, states: &[StateId]) -> SetId {
        for &state in states {
            self.builder.insert(state);
        }
        self.work += LOOK_UP + 2 * states.len() as u64;
        self.builder.intern(&mut self.store)
    }

    /// The states and all that hidden moves lead to, as far as the passage allows.
    pub fn closure(&mut self, space: &mut impl Nfa, states: &[StateId], passage: Passage) -> Result<SetId, Limit> {
        self.closure_avoiding(space, states, avoided_in(passage))
    }

    /// The states and all that hidden moves lead to, without ever being in one that is avoided.
    #[inline]
    pub fn closure_avoiding<N: Nfa>(
        &mut self,
        space: &mut N,
        states: &[StateId],
        is_avoided: impl FnMut(&N, StateId) -> bool,
    ) -> Result<SetId, Limit> {
        self.check_limits()?;
        self.work += LOOK_UP + 3 * self.builder.close(space, states, is_avoided)?;
        Ok(self.builder.intern(&mut self.store))
    }

    /// The same closure as a list, for states that need no id.
    #[inline]
    pub fn list_closure(
        &mut self,
        space: &mut impl Nfa,
        states: &[StateId],
        passage: Passage,
        into: &mut Vec<StateId>,
    ) -> Result<(), Limit> {
        self.check_limits()?;
        self.work += 3 * self.builder.close(space, states, avoided_in(passage))?;
        into.clear();
        into.extend(self.builder.drain());
        Ok(())
    }

    /// The set without its secret states, closed again: hidden moves may pass through secrets.
    pub fn without_secrets(&mut self, space: &mut impl Nfa, set: SetId) -> Result<SetId, Limit> {
        if let (Set::Dense(words), Some(graph)) = (self.store.get(set), space.graph()) {
            self.bitsets.clear();
            self.bitsets.extend(words.iter().zip(&graph.secret).map(|(word, secret)| word & !secret));
            return Ok(self.intern_bitset(graph, 0, Passage::Any));
        }
        let mut public = std::mem::take(&mut self.list);
        self.store.get(set).list(&mut public);
        public.retain(|&state| !space.is_secret(state));
        let closed = self.closure(space, &public, Passage::Any);
        self.list = public;
        closed
    }

    /// Where each of the signals, which are sorted, leads from the set.
    pub fn step(
        &mut self,
        space: &mut impl Nfa,
        set: SetId,
        signals: &[Signal],
        passage: Passage,
        into: &mut Vec<SetId>,
    ) -> Result<(), Limit> {
        into.clear();
        into.resize(signals.len(), UNKNOWN);
        for (signal, successor) in self.successors.of(set, passage) {
            self.work += 3;
            if let Ok(position) = signals.binary_search(&signal) {
                into[position] = successor;
            }
        }
        let per_pass = WORDS_PER_PASS.div_ceil(self.store.dense_words(self.store.len_of(set)).unwrap_or(1));
        for (signals, successors) in signals.chunks(per_pass).zip(into.chunks_mut(per_pass)) {
            let mut missing = 0;
            for (signal, _) in signals.iter().zip(&*successors).filter(|&(_, &successor)| successor == UNKNOWN) {
                missing += 1;
                self.slots[signal.index()] = missing;
            }
            if missing == 0 {
                continue;
            }
            let is_dense = self.scatter(space, set, missing as usize);
            for (&signal, successor) in signals.iter().zip(successors) {
                let slot = std::mem::take(&mut self.slots[signal.index()]) as usize;
                if slot == 0 {
                    continue;
                }
                self.check_limits()?;
                *successor = match space.graph().filter(|_| is_dense) {
                    Some(graph) => self.intern_bitset(graph, slot, passage),
                    None => {
                        self.work +=
                            LOOK_UP + 4 * self.builder.close(space, &self.buckets[slot], avoided_in(passage))?;
                        self.builder.intern(&mut self.store)
                    }
                };
                // A step from one state to one is made again as fast as it is looked up.
                if self.store.len_of(set) > 1 || self.store.len_of(*successor) > 1 {
                    self.successors.add(set, passage, signal, *successor);
                }
            }
        }
        Ok(())
    }

    /// Sorts the targets of the set's moves into their signals' slots: into bitsets, with no branch
    /// for each move, if the set is one. Says which.
    fn scatter(&mut self, space: &impl Nfa, set: SetId, slots: usize) -> bool {
        let mut work = 0;
        let set = self.store.get(set);
        match set {
            Set::Dense(words) => {
                self.bitsets.clear();
                self.bitsets.resize((slots + 1) * words.len(), 0);
                let (bitsets, slots) = (&mut self.bitsets[..], &self.slots[..]);
                set.for_each(|state| {
                    let edges = space.observed(state);
                    work += 3 + edges.len();
                    for edge in edges {
                        bitsets[slots[edge.signal.index()] as usize * words.len() + edge.target.index() / 64] |=
                            bits::bit(edge.target);
                    }
                });
            }
            Set::Sparse(states) => {
                self.buckets.resize_with(self.buckets.len().max(slots + 1), Vec::new);
                self.buckets[..=slots].iter_mut().for_each(Vec::clear);
                for &state in states {
                    let edges = space.observed(state);
                    work += 8 + 2 * edges.len();
                    for edge in edges {
                        self.buckets[self.slots[edge.signal.index()] as usize].push(edge.target);
                    }
                }
            }
        }
        self.work += work as u64;
        matches!(set, Set::Dense(_))
    }

    fn intern_bitset(&mut self, graph: &Graph, slot: usize, passage: Passage) -> SetId {
        let words = graph.secret.len();
        let bitset = &mut self.bitsets[slot * words..][..words];
        if passage == Passage::Public {
            for (word, secret) in bitset.iter_mut().zip(&graph.secret) {
                *word &= !secret;
            }
        }
        self.list.clear();
        self.list
            .extend(bits::states_of(bitset.iter().zip(&graph.has_hidden).map(|(word, has_hidden)| word & has_hidden)));
        while let Some(state) = self.list.pop() {
            self.work += 4 + graph.hidden(state).len() as u64;
            for &target in graph.hidden.row(state.index()) {
                if !bits::contains(bitset, target) && (passage == Passage::Any || !graph.is_secret(target)) {
                    bits::insert(bitset, target);
                    self.list.push(target);
                }
            }
        }
        self.work += LOOK_UP + 3 * words as u64;
        let len = bits::count(bitset);
        if self.store.dense_words(len).is_some() {
            return self.store.intern(Set::Dense(bitset), len);
        }
        self.list.extend(bits::states(bitset));
        self.store.intern(Set::Sparse(&self.list), len)
    }

    /// Reports its work to the budget, for a caller whose allowance may be small.
    #[inline]
    pub fn charge(&mut self) -> Result<(), Limit> {
        self.meter.budget().spend(self.work - std::mem::replace(&mut self.charged, self.work))
    }

    /// Reports its work and memory to the budget, and says whether the work may go on.
    pub fn account(&mut self) -> Result<(), Limit> {
        self.next_account = self.work + WORK_BETWEEN_ACCOUNTS;
        self.charge()?;
        let buckets = bytes_of(&self.buckets) + self.buckets.iter().map(bytes_of).sum::<usize>();
        let scratch = self.builder.bytes() + buckets + bytes_of(&self.bitsets) + bytes_of(&self.list);
        self.meter.update(self.store.bytes() + self.successors.bytes() + scratch)
    }
}

#[inline]
fn avoided_in<N: Nfa>(passage: Passage) -> impl Fn(&N, StateId) -> bool {
    move |space, state| passage == Passage::Public && space.is_secret(state)
}
