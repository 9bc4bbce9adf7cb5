//! The states and moves of one cluster, which its replicas share.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::budget::{Budget, Limit};
use crate::base::rows::Rows;
use crate::model::{Component, Model, Signal, StateId, System, Valuation, View};

pub struct Part {
    /// For each state, the numbers of the cluster's automata and variables.
    pub states: Rows<i64>,
    pub numbers: FxHashMap<Box<[i64]>, StateId>,
    pub initial: Vec<StateId>,
    /// A signal is given by its place among those of the cluster.
    moves: Rows<(Option<Signal>, StateId)>,
    pub has_hidden_moves: bool,
}

impl Part {
    /// Of a cluster as a model of its own, in which these are the cluster's automata and variables.
    pub fn of(model: &Model, components: &[Component], budget: &Budget) -> Result<Self, Limit> {
        let mut system = System::new(model, View::default(), budget)?;
        system.explore_all(usize::MAX)?;
        let (mut states, mut numbers, mut moves) = (Rows::default(), FxHashMap::default(), Rows::default());
        for state in (0..system.len()).map(StateId::new) {
            states.push(components.iter().map(|&component| system.valuation(state).component(component)));
            numbers.insert(states.row(state.index()).into(), state);
            moves.push(system.moves(state).iter().map(|step| (system.signal(step.event), step.target)));
        }
        let has_hidden_moves = moves.items().iter().any(|(signal, _)| signal.is_none());
        Ok(Self { states, numbers, initial: system.initial().to_vec(), moves, has_hidden_moves })
    }

    /// Where one move that shows this leads.
    pub fn targets(&self, state: StateId, shown: Option<Signal>) -> impl Iterator<Item = StateId> {
        self.moves.row(state.index()).iter().filter(move |&&(signal, _)| signal == shown).map(|&(_, target)| target)
    }

    /// A search of the hidden moves, breadth first. Each state that it reaches comes with the one before
    /// it, or with itself at the start.
    pub fn explore(&self, from: &[StateId], is_allowed: impl Fn(StateId) -> bool) -> Vec<(StateId, StateId)> {
        let mut reached: Vec<(StateId, StateId)> = from.iter().map(|&state| (state, state)).collect();
        let (mut seen, mut next) = (FxHashSet::from_iter(from.iter().copied()), 0);
        while let Some(&(source, _)) = reached.get(next) {
            let targets = self.targets(source, None).filter(|&target| is_allowed(target) && seen.insert(target));
            reached.extend(targets.map(|target| (target, source)));
            next += 1;
        }
        reached
    }

    /// A shortest path of hidden moves between two sorted sets, within a third.
    pub fn hidden_path(&self, from: &[StateId], to: &[StateId], within: &[StateId]) -> Option<Vec<StateId>> {
        let is_allowed = |state| within.binary_search(&state).is_ok();
        let starts: Vec<StateId> = from.iter().copied().filter(|&state| is_allowed(state)).collect();
        let reached = self.explore(&starts, is_allowed);
        let end = reached.iter().position(|(state, _)| to.binary_search(state).is_ok())?;
        let mut path = vec![reached[end].0];
        for &(state, before) in reached[..=end].iter().rev() {
            if state == path[path.len() - 1] && before != state {
                path.push(before);
            }
        }
        path.reverse();
        Some(path)
    }

    pub fn bytes(&self) -> usize {
        3 * self.states.bytes() + self.moves.bytes()
    }
}
