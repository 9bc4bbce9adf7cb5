//! The forward search for `secret value of … among K`, which serves all the values at once.
//!
//! Outside the window it follows plain estimates, as for an ordinary secret. A window opens
//! wherever the real run has a value, in one of three ways:
//!
//! - *Weak.* Each state of the estimate is labelled with its value at this step, and one without a
//!   value stays plain. The labels that survive an observation are the candidates that are left. So
//!   a set is revealing when it has no plain state and fewer than K labels.
//! - *Weak, with K = 2 and few values.* Labelled sets relate two steps, so there can be far more of
//!   them than of plain ones. Each value of the real run then gets a pair of its own, whose alibis
//!   are the plain states with another value or none.
//! - *Strong*, where K = 2. Each value of the real run gets a pair of its own, all of whose states
//!   carry it as their label. That makes the states with this value secret, and the pair goes on as
//!   for an ordinary secret.
//!
//! In each case fewer alibis can only reveal more, which is all that the antichain needs.

use rustc_hash::{FxHashMap, FxHashSet};

use super::goal::{Bound, Goal, Window};
use super::labelled::{Labelled, ValueId};
use super::search::{Children, Direction, Outgoing, Pair, Phase};
use crate::automata::{Nfa, SetId, Store, Subsets};
use crate::base::budget::Limit;
use crate::base::property::Passage;
use crate::model::{Signal, StateId};

/// A pair for each value takes a pass over the estimate for each.
const MOST_VALUES_SPLIT: usize = 16;

pub struct ByValue {
    window: Window,
    /// Whether the window holds no event, so that the estimate alone decides.
    is_current_state: bool,
    among: usize,
    real: Vec<StateId>,
    successors: Vec<SetId>,
    /// The moves of a whole estimate, for strong windows.
    entered: Outgoing,
    normal_forms: FxHashMap<SetId, SetId>,
}

/// What one step of a search works with.
struct ValueStep<'a, 's, 'm> {
    space: &'a mut Labelled<'s, 'm>,
    subsets: &'a mut Subsets,
    children: &'a mut Children,
    signal: Option<Signal>,
}

impl ValueStep<'_, '_, '_> {
    /// Real run and alibis move alike inside a window, so a state that is its own alibi is dropped.
    fn add_inside(&mut self, alibis: SetId, depth: u32, real: &[StateId]) -> Result<(), Limit> {
        let members = self.subsets.store.get(alibis);
        self.children.add(self.signal, Pair::inside(alibis, depth), real, |state| !members.contains(state))
    }

    /// Opens a window for real runs that are in these states now.
    fn open(&mut self, alibis: SetId, states: &[StateId]) -> Result<(), Limit> {
        let mut real = Vec::new();
        self.subsets.list_closure(self.space, states, Passage::Any, &mut real)?;
        self.add_inside(alibis, 0, &real)
    }

    fn labelled(&mut self, states: &[StateId], label: ValueId) -> Vec<StateId> {
        states.iter().map(|&state| self.space.with_label(state, label)).collect()
    }
}

impl ByValue {
    pub fn new(goal: Goal, among: u64, signals: usize) -> Self {
        // The values are not known at the start, so no window can open there for all of them. A run
        // that avoids a value in the whole observation avoids it in every window, and conversely.
        let window = if goal.window == Window::Whole { Window::Strong } else { goal.window };
        Self {
            window,
            is_current_state: matches!(goal.bound, Bound::Exact(0)),
            among: usize::try_from(among).unwrap_or(usize::MAX),
            real: Vec::new(),
            successors: Vec::new(),
            entered: Outgoing::new(if window == Window::Strong { signals } else { 0 }),
            normal_forms: FxHashMap::default(),
        }
    }

    /// The real states that have a value, sorted by it.
    fn real_by_value(&self, space: &Labelled) -> Vec<Vec<StateId>> {
        let mut valued: Vec<StateId> = self.real.iter().copied().filter(|&it| space.get(it).value.is_some()).collect();
        valued.sort_by_key(|&state| space.get(state).value);
        valued.chunk_by(|&a, &b| space.get(a).value == space.get(b).value).map(<[_]>::to_vec).collect()
    }

    /// Whether these are values only, and fewer than K different ones.
    fn is_revealing(&self, candidates: impl Iterator<Item = Option<ValueId>>) -> bool {
        let mut values = FxHashSet::default();
        for candidate in candidates {
            let Some(value) = candidate else { return false };
            values.insert(value);
            if values.len() == self.among {
                return false;
            }
        }
        true
    }

    fn open_weak(&mut self, step: &mut ValueStep, estimate: SetId) -> Result<(), Limit> {
        if self.real.iter().all(|&state| step.space.get(state).value.is_none()) {
            return Ok(());
        }
        let mut states = Vec::new();
        step.subsets.store.get(estimate).list(&mut states);
        step.subsets.work += 2 * states.len() as u64;
        if self.is_revealing(states.iter().map(|&state| step.space.get(state).value)) {
            return step.open(SetId::EMPTY, &self.real);
        }
        if self.is_current_state {
            return Ok(());
        }
        let groups = self.real_by_value(step.space);
        if self.among == 2 && groups.len() <= MOST_VALUES_SPLIT {
            for group in groups {
                let value = step.space.get(group[0]).value;
                let others: Vec<_> = states.iter().copied().filter(|&it| step.space.get(it).value != value).collect();
                let alibis = step.subsets.closure(step.space, &others, Passage::Any)?;
                step.open(alibis, &group)?;
            }
            return Ok(());
        }
        for state in &mut states {
            if let Some(value) = step.space.get(*state).value {
                *state = step.space.with_label(*state, value);
            }
        }
        let alibis = step.subsets.closure(step.space, &states, Passage::Any)?;
        let alibis = self.normal_form(step, alibis)?;
        step.open(alibis, &groups.concat())
    }

    /// The window opens on the transition, so its alibis start from the states that this enters.
    fn open_strong(&self, step: &mut ValueStep, entered: &[StateId]) -> Result<(), Limit> {
        for group in self.real_by_value(step.space) {
            let value = step.space.get(group[0]).value.expect("each group has a value");
            let (entered, group) = (step.labelled(entered, value), step.labelled(&group, value));
            let alibis = step.subsets.closure(step.space, &entered, Passage::Public)?;
            step.open(alibis, &group)?;
        }
        Ok(())
    }

    /// A set of weak alibis in its simplest form, which is empty if it is revealing.
    ///
    /// A state that occurs with K labels keeps the intruder in doubt for as long as it can follow
    /// the observation, just as a plain state does, and so it becomes one. A plain state needs no labels.
    fn normal_form(&mut self, step: &mut ValueStep, alibis: SetId) -> Result<SetId, Limit> {
        if let Some(&known) = self.normal_forms.get(&alibis) {
            return Ok(known);
        }
        let space = &*step.space;
        let mut states = Vec::new();
        step.subsets.store.get(alibis).list(&mut states);
        step.subsets.work += 8 * states.len() as u64;
        let mut kept = Vec::new();
        if !self.is_revealing(states.iter().map(|&state| space.get(state).label)) {
            states.sort_unstable_by_key(|&state| (space.get(state).plain, space.get(state).label));
            for copies in states.chunk_by(|&a, &b| space.get(a).plain == space.get(b).plain) {
                let first = space.get(copies[0]);
                if first.label.is_none() || copies.len() >= self.among {
                    kept.push(first.plain);
                } else {
                    kept.extend_from_slice(copies);
                }
            }
        }
        let normal = step.subsets.closure(step.space, &kept, Passage::Any)?;
        self.normal_forms.insert(alibis, normal);
        Ok(normal)
    }
}

impl<'s, 'm> Direction<Labelled<'s, 'm>> for ByValue {
    const IS_FORWARD: bool = true;

    fn roots(&mut self, space: &mut Labelled, subsets: &mut Subsets, children: &mut Children) -> Result<(), Limit> {
        let initial = space.initial().to_vec();
        if self.window == Window::Start {
            self.real.clone_from(&initial);
        } else {
            subsets.list_closure(space, &initial, Passage::Any, &mut self.real)?;
        }
        let estimate = subsets.intern(&self.real);
        if self.window != Window::Start {
            children.add(None, Pair::outside(estimate), &self.real, |_| true)?;
        }
        let step = &mut ValueStep { space, subsets, children, signal: None };
        match self.window {
            Window::Strong => self.open_strong(step, &initial),
            _ => self.open_weak(step, estimate),
        }
    }

    fn successors(
        &mut self,
        space: &mut Labelled,
        subsets: &mut Subsets,
        pair: Pair,
        outgoing: &Outgoing,
        children: &mut Children,
    ) -> Result<(), Limit> {
        let passage = if pair.phase == Phase::Inside { self.window.passage() } else { Passage::Any };
        subsets.step(space, pair.alibis, &outgoing.signals, passage, &mut self.successors)?;
        if pair.phase == Phase::Outside && self.window == Window::Strong {
            subsets.store.get(pair.alibis).list(&mut self.real);
            subsets.work += self.entered.collect(space, &self.real);
        }
        for (index, &signal) in outgoing.signals.iter().enumerate() {
            let mut alibis = self.successors[index];
            subsets.list_closure(space, outgoing.targets(signal), passage, &mut self.real)?;
            let step = &mut ValueStep { space, subsets, children, signal: Some(signal) };
            if pair.phase == Phase::Inside {
                if self.window != Window::Strong {
                    alibis = self.normal_form(step, alibis)?;
                }
                step.add_inside(alibis, pair.depth + 1, &self.real)?;
                continue;
            }
            step.children.add(Some(signal), Pair::outside(alibis), &self.real, |_| true)?;
            match self.window {
                Window::Strong => self.open_strong(step, self.entered.targets(signal))?,
                _ => self.open_weak(step, alibis)?,
            }
        }
        Ok(())
    }

    fn reveals(&self, _: &Store, pair: Pair, _: &[StateId]) -> bool {
        pair.alibis == SetId::EMPTY
    }
}
