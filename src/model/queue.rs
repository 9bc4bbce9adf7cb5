//! The queue of a breadth-first search over numbered states.

use super::id::StateId;

/// States in the order in which they were first pushed.
pub struct Queue {
    /// There is room for every state and one more.
    states: Vec<StateId>,
    len: usize,
    is_queued: Vec<bool>,
}

impl Queue {
    pub fn new(states: usize) -> Self {
        Self { states: vec![StateId::default(); states + 1], len: 0, is_queued: vec![false; states] }
    }

    pub fn states(&self) -> &[StateId] {
        &self.states[..self.len]
    }

    /// Whether a state is new cannot be predicted, so each is written, and kept or not without a branch.
    #[inline(always)]
    pub fn push(&mut self, state: StateId) {
        self.states[self.len] = state;
        self.len += usize::from(!std::mem::replace(&mut self.is_queued[state.index()], true));
    }

    /// Empties it, and puts its states in place of what the list held.
    pub fn move_into(&mut self, list: &mut Vec<StateId>) {
        list.clear();
        list.extend_from_slice(self.states());
        for state in list {
            self.is_queued[state.index()] = false;
        }
        self.len = 0;
    }
}
