//! Scratch space in which a set is put together.

use super::bits;
use super::graph::Nfa;
use super::store::{Set, SetId, Store};
use crate::base::budget::{Limit, bytes_of};
use crate::model::StateId;

/// Invariant: `words` has exactly the bits of `members`.
pub struct SetBuilder {
    words: Vec<u64>,
    members: Vec<StateId>,
}

impl SetBuilder {
    pub fn new(states: usize) -> Self {
        Self { words: vec![0; bits::words_for(states)], members: Vec::new() }
    }

    #[inline]
    pub fn insert(&mut self, state: StateId) {
        self.make_room(state);
        if !bits::contains(&self.words, state) {
            bits::insert(&mut self.words, state);
            self.members.push(state);
        }
    }

    #[inline]
    fn make_room(&mut self, state: StateId) {
        let index = state.index() / 64;
        if index >= self.words.len() {
            self.words.resize(2 * index + 1, 0);
        }
    }

    /// Adds the states, and all that hidden moves lead to, without ever being in one that is avoided.
    /// Returns the work done. At a limit it is left empty.
    #[inline]
    pub fn close<N: Nfa>(
        &mut self,
        space: &mut N,
        states: &[StateId],
        mut is_avoided: impl FnMut(&N, StateId) -> bool,
    ) -> Result<u64, Limit> {
        let mut work = states.len();
        self.admit(space, states, &mut is_avoided);
        if space.graph().is_some_and(|graph| graph.hidden.items().is_empty()) {
            return Ok(work as u64);
        }
        let mut next = 0;
        while let Some(&state) = self.members.get(next) {
            space.explore(state).inspect_err(|_| self.drain().for_each(drop))?;
            if space.graph().is_none_or(|graph| bits::contains(&graph.has_hidden, state)) {
                self.admit(space, space.hidden(state), &mut is_avoided);
                work += space.hidden(state).len();
            }
            next += 1;
        }
        Ok((work + next) as u64)
    }

    #[inline]
    fn admit<N: Nfa>(&mut self, space: &N, states: &[StateId], mut is_avoided: impl FnMut(&N, StateId) -> bool) {
        if space.graph().is_none()
            && let Some(&highest) = states.iter().max()
        {
            self.make_room(highest);
        }
        // Whether a state is new cannot be predicted, so each is written, and kept or not without a branch.
        let mut len = self.members.len();
        self.members.resize(len + states.len(), StateId::default());
        let (words, members) = (&mut self.words[..], &mut self.members[..]);
        for &state in states {
            if !is_avoided(space, state) {
                members[len] = state;
                len += usize::from(!bits::contains(words, state));
                bits::insert(words, state);
            }
        }
        self.members.truncate(len);
    }

    /// Empties the scratch space into the store.
    pub fn intern(&mut self, store: &mut Store) -> SetId {
        let len = self.members.len();
        let id = match store.dense_words(len) {
            Some(words) => store.intern(Set::Dense(&self.words[..words]), len),
            None => {
                self.members.sort_unstable();
                store.intern(Set::Sparse(&self.members), len)
            }
        };
        self.clear_words();
        self.members.clear();
        id
    }

    /// Empties the scratch space, giving its states in no particular order.
    #[inline]
    pub fn drain(&mut self) -> impl Iterator<Item = StateId> {
        self.clear_words();
        self.members.drain(..)
    }

    #[inline]
    fn clear_words(&mut self) {
        for state in &self.members {
            self.words[state.index() / 64] = 0;
        }
    }

    pub fn bytes(&self) -> usize {
        bytes_of(&self.words) + bytes_of(&self.members)
    }
}
