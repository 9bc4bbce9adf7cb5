//! The search from the initial states.
//!
//! Outside the window the alibis are the intruder's estimate. Wherever the real run is in a secret
//! the window opens, and a pair inside it that has no alibi is a leak.
//!
//! Inside a strong window the real run avoids secrets too, after its first step. That loses no
//! leak: in the shortest window that gives one, some run is clean from the second step on. So in
//! every kind of window but the whole, real run and alibis move alike, and a real state that is its
//! own alibi can be dropped.

use super::goal::Window;
use super::search::{Children, Direction, Outgoing, Pair, Phase};
use crate::automata::{Nfa, SetId, Store, Subsets, bits};
use crate::base::budget::Limit;
use crate::base::property::Passage;
use crate::model::{Signal, StateId};

pub struct Forward<'a> {
    window: Window,
    /// The states that can reach a secret, if that is known.
    before_secret: Option<&'a [u64]>,
    real: Vec<StateId>,
    secrets: Vec<StateId>,
    past_secret: Vec<StateId>,
    successors: Vec<SetId>,
    entries: Vec<SetId>,
}

impl<'a> Forward<'a> {
    pub fn new(window: Window, before_secret: Option<&'a [u64]>) -> Self {
        Self {
            window,
            before_secret,
            real: Vec::new(),
            secrets: Vec::new(),
            past_secret: Vec::new(),
            successors: Vec::new(),
            entries: Vec::new(),
        }
    }

    fn may_reach_secret(&self, state: StateId) -> bool {
        self.before_secret.is_none_or(|before_secret| bits::contains(before_secret, state))
    }

    /// Finds where the real run can be once it has been in a secret in this step, and says if anywhere.
    fn pass_through_secret(&mut self, space: &mut impl Nfa, subsets: &mut Subsets) -> Result<bool, Limit> {
        self.secrets.clear();
        self.secrets.extend(self.real.iter().copied().filter(|&state| space.is_secret(state)));
        subsets.list_closure(space, &self.secrets, Passage::Any, &mut self.past_secret)?;
        Ok(!self.past_secret.is_empty())
    }

    fn add_inside(
        &self,
        store: &Store,
        signal: Option<Signal>,
        pair: Pair,
        real: &[StateId],
        children: &mut Children,
    ) -> Result<(), Limit> {
        let alibis = store.get(pair.alibis);
        let may_lose_alibi = |state| self.window == Window::Whole && self.may_reach_secret(state);
        children.add(signal, pair, real, |state| may_lose_alibi(state) || !alibis.contains(state))
    }
}

impl<S: Nfa> Direction<S> for Forward<'_> {
    const IS_FORWARD: bool = true;

    fn roots(&mut self, space: &mut S, subsets: &mut Subsets, children: &mut Children) -> Result<(), Limit> {
        let initial = space.initial().to_vec();
        subsets.list_closure(space, &initial, Passage::Any, &mut self.real)?;
        let alibis = match self.window {
            Window::Strong | Window::Whole => subsets.closure(space, &initial, Passage::Public)?,
            Window::Weak => {
                let estimate = subsets.intern(&self.real);
                subsets.without_secrets(space, estimate)?
            }
            Window::Start => {
                let public: Vec<StateId> = initial.iter().copied().filter(|&state| !space.is_secret(state)).collect();
                subsets.closure(space, &public, Passage::Any)?
            }
        };
        if let Window::Weak | Window::Strong = self.window {
            children.add(None, Pair::outside(subsets.intern(&self.real)), &self.real, |state| {
                self.may_reach_secret(state)
            })?;
            self.pass_through_secret(space, subsets)?;
        } else {
            self.past_secret.clone_from(&self.real);
        }
        self.add_inside(&subsets.store, None, Pair::inside(alibis, 0), &self.past_secret, children)
    }

    fn successors(
        &mut self,
        space: &mut S,
        subsets: &mut Subsets,
        pair: Pair,
        outgoing: &Outgoing,
        children: &mut Children,
    ) -> Result<(), Limit> {
        let passage = if pair.phase == Phase::Inside { self.window.passage() } else { Passage::Any };
        let real_passage = if self.window == Window::Whole { Passage::Any } else { passage };
        subsets.step(space, pair.alibis, &outgoing.signals, passage, &mut self.successors)?;
        self.entries.clear();
        for (index, &signal) in outgoing.signals.iter().enumerate() {
            let alibis = self.successors[index];
            subsets.list_closure(space, outgoing.targets(signal), real_passage, &mut self.real)?;
            if pair.phase == Phase::Inside {
                self.add_inside(
                    &subsets.store,
                    Some(signal),
                    Pair::inside(alibis, pair.depth + 1),
                    &self.real,
                    children,
                )?;
                continue;
            }
            children.add(Some(signal), Pair::outside(alibis), &self.real, |state| self.may_reach_secret(state))?;
            if self.pass_through_secret(space, subsets)? {
                // A strong window opens on the transition: two ways into one estimate can differ.
                let alibis = if self.window == Window::Strong {
                    if self.entries.is_empty() {
                        subsets.step(space, pair.alibis, &outgoing.signals, Passage::Public, &mut self.entries)?;
                    }
                    self.entries[index]
                } else {
                    subsets.without_secrets(space, alibis)?
                };
                self.add_inside(&subsets.store, Some(signal), Pair::inside(alibis, 0), &self.past_secret, children)?;
            }
        }
        Ok(())
    }

    fn reveals(&self, _: &Store, pair: Pair, _: &[StateId]) -> bool {
        pair.alibis == SetId::EMPTY
    }
}
