//! The search from the end of an observation, on the reversed graph.
//!
//! A pair holds states from which the real run can show the rest of the observation, and all states
//! from which an alibi can. It starts inside the window and leaves it wherever the real run can be
//! in a secret. It is a leak if a real state is initial and no alibi is.

use super::goal::Window;
use super::search::{Children, Direction, Outgoing, Pair, Phase};
use crate::automata::{Graph, Nfa, Set, SetId, Store, Subsets, bits};
use crate::base::budget::Limit;
use crate::base::property::Passage;
use crate::model::{Signal, StateId};

pub struct Backward<'a> {
    window: Window,
    graph: &'a Graph,
    /// The states that a secret leads to. Only they can be the real run's inside a window.
    after_secret: &'a [u64],
    initial: Vec<u64>,
    /// The initial states that an alibi may start in.
    alibi_starts: Vec<u64>,
    real: Vec<StateId>,
    secrets: Vec<StateId>,
    successors: Vec<SetId>,
}

impl<'a> Backward<'a> {
    pub fn new(window: Window, graph: &'a Graph, after_secret: &'a [u64]) -> Self {
        let initial = graph.initial.iter().copied();
        let alibi_starts = initial.clone().filter(|&state| window != Window::Start || !graph.is_secret(state));
        Self {
            window,
            graph,
            after_secret,
            initial: bits::from_states(graph.len(), initial),
            alibi_starts: bits::from_states(graph.len(), alibi_starts),
            real: Vec::new(),
            secrets: Vec::new(),
            successors: Vec::new(),
        }
    }

    fn add_inside(
        &mut self,
        space: &mut impl Nfa,
        subsets: &mut Subsets,
        signal: Option<Signal>,
        pair: Pair,
        children: &mut Children,
    ) -> Result<(), Limit> {
        children.add(signal, pair, &self.real, |state| {
            self.window == Window::Whole || bits::contains(self.after_secret, state)
        })?;
        let may_leave = matches!(self.window, Window::Weak | Window::Strong);
        self.secrets.clear();
        self.secrets.extend(self.real.iter().copied().filter(|&state| may_leave && space.is_secret(state)));
        if !self.secrets.is_empty() {
            subsets.list_closure(space, &self.secrets, Passage::Any, &mut self.real)?;
            let alibis =
                if self.window == Window::Weak { subsets.without_secrets(space, pair.alibis)? } else { pair.alibis };
            self.add_outside(&subsets.store, signal, alibis, children)?;
        }
        Ok(())
    }

    /// Outside the window, real run and alibis move alike, so a state that is its own alibi is dropped.
    fn add_outside(
        &self,
        store: &Store,
        signal: Option<Signal>,
        alibis: SetId,
        children: &mut Children,
    ) -> Result<(), Limit> {
        let members = store.get(alibis);
        children.add(signal, Pair::outside(alibis), &self.real, |state| !members.contains(state))
    }
}

impl<S: Nfa> Direction<S> for Backward<'_> {
    const IS_FORWARD: bool = false;

    fn roots(&mut self, space: &mut S, subsets: &mut Subsets, children: &mut Children) -> Result<(), Limit> {
        self.real = self.graph.states().collect();
        let alibis = subsets.closure(space, &self.real, self.window.passage())?;
        self.add_inside(space, subsets, None, Pair::inside(alibis, 0), children)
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
        subsets.step(space, pair.alibis, &outgoing.signals, passage, &mut self.successors)?;
        for (index, &signal) in outgoing.signals.iter().enumerate() {
            let alibis = self.successors[index];
            subsets.list_closure(space, outgoing.targets(signal), Passage::Any, &mut self.real)?;
            match pair.phase {
                Phase::Inside => {
                    self.add_inside(space, subsets, Some(signal), Pair::inside(alibis, pair.depth + 1), children)?
                }
                Phase::Outside => self.add_outside(&subsets.store, Some(signal), alibis, children)?,
            }
        }
        Ok(())
    }

    fn reveals(&self, store: &Store, pair: Pair, real: &[StateId]) -> bool {
        let can_be_at_start = pair.phase == Phase::Outside || matches!(self.window, Window::Start | Window::Whole);
        can_be_at_start
            && real.iter().any(|&state| bits::contains(&self.initial, state))
            && !store.get(pair.alibis).intersects(Set::Dense(&self.alibi_starts))
    }
}
