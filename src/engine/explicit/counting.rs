//! Tries to prove opacity by counting, which suits reversible parts such as counters, shuffles and
//! one-time pads: they have vast numbers of estimates, none of them small.
//!
//! It looks for a set of states that every signal can permute. Invariant: for any observation, the
//! set's initial states start runs that show it and never meet. So at each step at most as many
//! of these runs are in a secret as the set has secret states, and if there are more runs than
//! the window's steps can spoil, one is an alibi. Failure says nothing.

use super::goal::{Bound, Goal, Window};
use crate::automata::{Edge, Graph, Nfa};
use crate::base::budget::{Budget, Limit};
use crate::engine::proof::Proof;
use crate::model::{Signal, StateId};

/// Fails with [`Limit::Method`] if there is no such set.
pub fn prove(graph: &Graph, reversed: &Graph, goal: Goal, budget: &Budget) -> Result<Proof, Limit> {
    let steps = match (goal.window, goal.bound) {
        (Window::Weak | Window::Start, _) => 1,
        (Window::Strong | Window::Whole, Bound::Exact(k)) => u64::from(k) + 1,
        (Window::Strong | Window::Whole, Bound::Distant(k)) => k.saturating_add(1),
    };
    let signals = used_signals(graph);
    let mut candidates = Candidates::new(graph, reversed, signals.len());
    loop {
        budget.spend(graph.size())?;
        let secrets = candidates.count_among(graph.states().filter(|&state| graph.is_secret(state)));
        let runs = candidates.count_among(graph.initial.iter().copied());
        if runs <= steps.saturating_mul(secrets) {
            return Err(Limit::Method);
        }
        match signals.iter().find_map(|&signal| candidates.unmatched(signal)) {
            None => return Ok(Proof::Counting),
            Some(_) if candidates.allowance == 0 => return Err(Limit::Method),
            Some(states) => candidates.remove(states),
        }
    }
}

/// A signal that no move has is in no observation, so nothing needs to answer it.
fn used_signals(graph: &Graph) -> Vec<Signal> {
    let mut is_used = vec![false; graph.signal_count];
    for edge in graph.observed.items() {
        is_used[edge.signal.index()] = true;
    }
    (0..graph.signal_count).filter(|&signal| is_used[signal]).map(Signal::new).collect()
}

/// The states that may still belong to the set.
struct Candidates<'a> {
    graph: &'a Graph,
    reversed: &'a Graph,
    is_member: Vec<bool>,
    allowance: u64,
}

impl<'a> Candidates<'a> {
    fn new(graph: &'a Graph, reversed: &'a Graph, signals: usize) -> Self {
        const MOST_PASSES: u64 = 64;
        let has_enough_moves = |state| graph.observed(state).len().min(reversed.observed(state).len()) >= signals;
        Self {
            graph,
            reversed,
            is_member: graph.states().map(has_enough_moves).collect(),
            allowance: MOST_PASSES * graph.size(),
        }
    }

    fn count_among(&self, states: impl Iterator<Item = StateId>) -> u64 {
        states.filter(|state| self.is_member[state.index()]).count() as u64
    }

    /// Removes the states, and with them all that then lack a move among the candidates on some signal.
    fn remove(&mut self, mut states: Vec<StateId>) {
        while self.allowance > 0
            && let Some(state) = states.pop()
        {
            if !self.is_member[state.index()] {
                continue;
            }
            self.is_member[state.index()] = false;
            for &Edge { signal, target: source } in self.reversed.observed.row(state.index()) {
                if self.is_member[source.index()] {
                    self.allowance = self.allowance.saturating_sub(self.graph.observed(source).len() as u64);
                    if self.targets(source, signal).next().is_none() {
                        states.push(source);
                    }
                }
            }
        }
    }

    fn targets(&self, state: StateId, signal: Signal) -> impl Iterator<Item = StateId> {
        let edges = self.graph.observed.row(state.index()).iter();
        edges.filter(move |edge| edge.signal == signal && self.is_member[edge.target.index()]).map(|edge| edge.target)
    }

    /// The members left over when as many as possible are given different targets, if any are.
    fn unmatched(&mut self, signal: Signal) -> Option<Vec<StateId>> {
        let mut matching = Matching::new(self.graph.len());
        self.allowance = self.allowance.saturating_sub(self.graph.size());
        let members = self.graph.states().filter(|state| self.is_member[state.index()]);
        let mut allowance = self.allowance;
        let left_over: Vec<StateId> = members
            .filter(|&state| !matching.augment(state, |state| self.targets(state, signal), &mut allowance))
            .collect();
        self.allowance = allowance;
        (!left_over.is_empty()).then_some(left_over)
    }
}

/// A bipartite matching of states to their targets on one signal, grown by augmenting paths.
struct Matching {
    source_of: Vec<Option<StateId>>,
    target_of: Vec<Option<StateId>>,
    /// For each target, the search that last reached it, and from which source.
    reached: Vec<Option<(StateId, StateId)>>,
}

impl Matching {
    fn new(states: usize) -> Self {
        Self { source_of: vec![None; states], target_of: vec![None; states], reached: vec![None; states] }
    }

    /// Finds the state a target, moving others along a shortest chain to free one.
    fn augment<I: Iterator<Item = StateId>>(
        &mut self,
        state: StateId,
        targets: impl Fn(StateId) -> I,
        allowance: &mut u64,
    ) -> bool {
        let mut queue = std::collections::VecDeque::from([state]);
        while *allowance > 0
            && let Some(source) = queue.pop_front()
        {
            for target in targets(source) {
                *allowance = allowance.saturating_sub(1);
                if self.reached[target.index()].is_none_or(|(search, _)| search != state) {
                    self.reached[target.index()] = Some((state, source));
                    match self.source_of[target.index()] {
                        Some(holder) => queue.push_back(holder),
                        None => {
                            self.shift_towards(target);
                            return true;
                        }
                    }
                }
            }
        }
        false
    }

    /// Gives each source on the path that reached the free target the next target along it.
    fn shift_towards(&mut self, free: StateId) {
        let mut next = Some(free);
        while let Some(target) = next
            && let Some((_, source)) = self.reached[target.index()]
        {
            self.source_of[target.index()] = Some(source);
            next = self.target_of[source.index()].replace(target);
        }
    }
}
