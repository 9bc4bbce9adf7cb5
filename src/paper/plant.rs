//! Section II: the automaton G and the operators on its sets of states.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::base::budget::{Limit, Meter};
use crate::model::{Signal, StateId, System};

/// A set of states, sorted.
pub type States = Rc<[StateId]>;

/// A node of a tree or of the verifier, the paper's (x₁, x₂).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SetPair {
    pub first: States,
    /// Where the runs are that keep the intruder in doubt.
    pub second: States,
}

impl SetPair {
    /// The test of Theorems 1, 2 and 3.
    pub fn is_revealing(&self) -> bool {
        self.second.is_empty()
    }
}

/// What follows from something on each observable event, in the order of the events.
pub type Children<T> = Result<Vec<(Signal, T)>, Limit>;

pub struct Plant<'s, 'm> {
    pub system: &'s mut System<'m>,
    meter: Meter,
}

impl<'s, 'm> Plant<'s, 'm> {
    pub fn new(system: &'s mut System<'m>) -> Self {
        Self { meter: system.budget.meter(), system }
    }

    /// X₀.
    pub fn initial(&self) -> States {
        BTreeSet::from_iter(self.system.initial()).into_iter().copied().collect()
    }

    /// The states' part in X_S.
    pub fn secret_part(&self, states: &[StateId]) -> States {
        states.iter().copied().filter(|&state| self.system.is_secret(state)).collect()
    }

    /// The states' part in X_NS.
    pub fn public_part(&self, states: &[StateId]) -> States {
        states.iter().copied().filter(|&state| !self.system.is_secret(state)).collect()
    }

    pub fn holds_secret(&self, states: &[StateId]) -> bool {
        states.iter().any(|&state| self.system.is_secret(state))
    }

    /// UR: the states, and all that unobservable events lead to.
    pub fn unobservable_reach(&mut self, states: &[StateId]) -> Result<States, Limit> {
        self.reach_within(states, |_, _| true)
    }

    /// UR along runs that visit no secret, not even at their start.
    pub fn secret_free_reach(&mut self, states: &[StateId]) -> Result<States, Limit> {
        self.reach_within(states, |system, state| !system.is_secret(state))
    }

    fn reach_within(&mut self, states: &[StateId], is_allowed: fn(&System, StateId) -> bool) -> Result<States, Limit> {
        let (mut reached, mut waiting) = (BTreeSet::new(), states.to_vec());
        while let Some(state) = waiting.pop() {
            if is_allowed(self.system, state) && reached.insert(state) {
                self.system.explore(state)?;
                self.system.budget.spend(4 + self.system.moves(state).len() as u64)?;
                waiting.extend(self.hidden_targets(state));
            }
        }
        Ok(reached.into_iter().collect())
    }

    /// δ on the unobservable events, from a state that has been explored.
    pub fn hidden_targets(&self, state: StateId) -> impl Iterator<Item = StateId> {
        let hidden = self.system.moves(state).iter().filter(|step| self.system.signal(step.event).is_none());
        hidden.map(|step| step.target)
    }

    /// δ on each observable event, from states that are already closed under unobservable ones.
    pub fn entered(&self, closed: &[StateId]) -> BTreeMap<Signal, Vec<StateId>> {
        let mut entered = BTreeMap::<Signal, Vec<StateId>>::new();
        for step in closed.iter().flat_map(|&state| self.system.moves(state)) {
            if let Some(signal) = self.system.signal(step.event) {
                entered.entry(signal).or_default().push(step.target);
            }
        }
        entered
    }

    /// R(X, e) for each e in T_o(X).
    pub fn observable_reach(&mut self, states: &[StateId]) -> Result<BTreeMap<Signal, States>, Limit> {
        self.reach_by_signal(states, Self::unobservable_reach)
    }

    /// Closes the states, takes each observable event, and closes again. With many events the
    /// result can be far larger than the model, so the budget is asked after each.
    pub fn reach_by_signal(
        &mut self,
        states: &[StateId],
        close: fn(&mut Self, &[StateId]) -> Result<States, Limit>,
    ) -> Result<BTreeMap<Signal, States>, Limit> {
        let closed = close(self, states)?;
        let mut meter = self.system.budget.meter();
        let mut reached = BTreeMap::new();
        for (signal, targets) in self.entered(&closed) {
            let targets = close(self, &targets)?;
            meter.grow(size_of_val(&*targets))?;
            reached.insert(signal, targets);
        }
        Ok(reached)
    }

    /// Charges the budget for keeping a node with this number of states.
    pub fn keep(&mut self, states: usize) -> Result<(), Limit> {
        const OVERHEAD: usize = 256;
        self.meter.grow(OVERHEAD + states * size_of::<StateId>())
    }
}
