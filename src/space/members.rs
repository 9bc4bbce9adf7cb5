//! A set of numbered states as a list, and the marks that make operations on lists linear.

use std::cell::Cell;
use std::ops::Deref;
use std::rc::Rc;

use crate::base::budget::bytes_of;
use crate::model::StateId;

/// Each state once, in the order in which they were found.
#[derive(Clone)]
pub struct Members(Rc<List>);

struct List {
    states: Box<[StateId]>,
    /// The bytes of all the lists of one space that are still in use.
    bytes_in_use: Rc<Cell<usize>>,
}

impl Members {
    pub fn new(states: Vec<StateId>, bytes_in_use: &Rc<Cell<usize>>) -> Self {
        let list = List { states: states.into(), bytes_in_use: bytes_in_use.clone() };
        bytes_in_use.set(bytes_in_use.get() + list.bytes());
        Self(Rc::new(list))
    }
}

impl Deref for Members {
    type Target = [StateId];

    fn deref(&self) -> &[StateId] {
        &self.0.states
    }
}

impl List {
    fn bytes(&self) -> usize {
        const ALLOCATIONS: usize = 80;
        ALLOCATIONS + size_of_val(&*self.states)
    }
}

impl Drop for List {
    fn drop(&mut self) {
        self.bytes_in_use.set(self.bytes_in_use.get() - self.bytes());
    }
}

/// A scratch set that is emptied in constant time: a state is in it if it has the present stamp.
#[derive(Default)]
pub struct Marks {
    stamps: Vec<u32>,
    stamp: u32,
}

impl Marks {
    /// Makes these states the only ones that are marked.
    pub fn reset(&mut self, states: &[StateId]) {
        if self.stamp == u32::MAX {
            *self = Self::default();
        }
        self.stamp += 1;
        for &state in states {
            self.insert(state);
        }
    }

    /// Says whether the state is new.
    #[inline]
    pub fn insert(&mut self, state: StateId) -> bool {
        if state.index() >= self.stamps.len() {
            self.stamps.resize(state.index() + 1, 0);
        }
        std::mem::replace(&mut self.stamps[state.index()], self.stamp) != self.stamp
    }

    #[inline]
    pub fn contains(&self, state: StateId) -> bool {
        self.stamps.get(state.index()) == Some(&self.stamp)
    }

    pub fn bytes(&self) -> usize {
        bytes_of(&self.stamps)
    }
}
