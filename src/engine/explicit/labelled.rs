//! A system with a secret value, whose states can carry one of the values as a label.
//!
//! Moves keep the label, so a set of labelled states remembers something about the step at which
//! they were labelled. A *plain* state has no label. A state is secret when its label is its own value.

use rustc_hash::FxHashMap;

use crate::automata::{Edge, Graph, MoveTable, Nfa};
use crate::base::budget::{Limit, Meter, bytes_of};
use crate::base::id::id;
use crate::model::{Signal, StateId, System};

id!(
    /// One of the values of the secret, in the order in which they were met.
    ValueId
);

pub struct Labelled<'s, 'm> {
    system: &'s mut System<'m>,
    value_ids: FxHashMap<Vec<i64>, ValueId>,
    states: Vec<LabelledState>,
    /// For each of the system's states that has been met, its plain state here.
    plain: Vec<Option<StateId>>,
    labelled: FxHashMap<(StateId, ValueId), StateId>,
    initial: Vec<StateId>,
    moves: MoveTable,
    scratch: Vec<(Option<Signal>, StateId)>,
    meter: Meter,
}

#[derive(Clone, Copy)]
pub struct LabelledState {
    in_system: StateId,
    /// The same state without the label.
    pub plain: StateId,
    /// `None` where the secret's `when` does not hold.
    pub value: Option<ValueId>,
    pub label: Option<ValueId>,
}

impl<'s, 'm> Labelled<'s, 'm> {
    pub fn new(system: &'s mut System<'m>) -> Self {
        let initial = system.initial().to_vec();
        let mut space = Self {
            meter: system.budget.meter(),
            system,
            value_ids: FxHashMap::default(),
            states: Vec::new(),
            plain: Vec::new(),
            labelled: FxHashMap::default(),
            initial: Vec::new(),
            moves: MoveTable::default(),
            scratch: Vec::new(),
        };
        space.initial = initial.into_iter().map(|state| space.plain_state(state)).collect();
        space
    }

    #[inline]
    pub fn get(&self, state: StateId) -> LabelledState {
        self.states[state.index()]
    }

    /// The plain state with the label put on it.
    pub fn with_label(&mut self, plain: StateId, label: ValueId) -> StateId {
        let fresh = StateId::new(self.states.len());
        let state = *self.labelled.entry((plain, label)).or_insert(fresh);
        if state == fresh {
            self.states.push(LabelledState { label: Some(label), ..self.get(plain) });
        }
        state
    }

    fn plain_state(&mut self, in_system: StateId) -> StateId {
        self.plain.resize(self.system.len(), None);
        if let Some(plain) = self.plain[in_system.index()] {
            return plain;
        }
        let plain = StateId::new(self.states.len());
        let fresh = ValueId::new(self.value_ids.len());
        let value = self.system.secret.value_in(&self.system.valuation(in_system));
        let value = value.map(|value| *self.value_ids.entry(value).or_insert(fresh));
        self.states.push(LabelledState { in_system, plain, value, label: None });
        self.plain[in_system.index()] = Some(plain);
        plain
    }

    fn account(&mut self) -> Result<(), Limit> {
        if self.states.len().max(self.moves.len()) > u32::MAX as usize / 2 {
            return Err(Limit::Memory);
        }
        let parts = self.system.secret.value.as_ref().map_or(0, |value| value.parts.len());
        let tables = self.value_ids.capacity() * (48 + 8 * parts) + self.labelled.capacity() * 13;
        let bytes = tables + bytes_of(&self.states) + bytes_of(&self.plain) + self.moves.bytes();
        self.meter.track(bytes)
    }
}

impl Nfa for Labelled<'_, '_> {
    fn explore(&mut self, state: StateId) -> Result<(), Limit> {
        if self.moves.has(state) {
            return Ok(());
        }
        let LabelledState { in_system, label, .. } = self.get(state);
        self.system.explore(in_system)?;
        for position in 0..self.system.moves(in_system).len() {
            let step = self.system.moves(in_system)[position];
            let plain = self.plain_state(step.target);
            let target = label.map_or(plain, |label| self.with_label(plain, label));
            self.scratch.push((self.system.signal(step.event), target));
        }
        self.moves.insert(state, self.scratch.drain(..));
        self.account()
    }

    fn observed(&self, state: StateId) -> &[Edge] {
        self.moves.observed(state)
    }

    fn hidden(&self, state: StateId) -> &[StateId] {
        self.moves.hidden(state)
    }

    fn is_secret(&self, state: StateId) -> bool {
        let LabelledState { value, label, .. } = self.get(state);
        label.is_some() && label == value
    }

    fn initial(&self) -> &[StateId] {
        &self.initial
    }

    fn signal_count(&self) -> usize {
        self.system.signal_count()
    }

    fn graph(&self) -> Option<&Graph> {
        None
    }
}
