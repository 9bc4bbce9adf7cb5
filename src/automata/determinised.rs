//! The subset construction for those who want every step from a set, and not those of a few signals.

use super::graph::{Edge, Nfa};
use super::store::{Set, SetId};
use super::subsets::Subsets;
use super::unfolding::Unfolding;
use crate::base::budget::{Budget, Limit, Meter, bytes_of};
use crate::base::rows::LazyRows;
use crate::model::{Signal, StateId};

#[derive(Clone, Copy)]
pub struct Step {
    pub signal: Signal,
    /// The states that the signal enters.
    pub entered: SetId,
    /// Those, and all that hidden moves lead to.
    pub closed: SetId,
}

/// An automaton's sets of states as a deterministic automaton, which is explored on demand.
pub struct Determinised<N> {
    pub nfa: N,
    subsets: Subsets,
    steps: LazyRows<Step>,
    edges: Vec<Edge>,
    targets: Vec<StateId>,
    row: Vec<Step>,
    meter: Meter,
}

impl<N: Nfa> Determinised<N> {
    pub fn new(nfa: N, budget: &Budget) -> Self {
        let (steps, edges, targets, row) = Default::default();
        Self { subsets: Subsets::new(&nfa, budget), nfa, steps, edges, targets, row, meter: budget.meter() }
    }

    #[inline]
    pub fn set(&self, id: SetId) -> Set<'_> {
        self.subsets.store.get(id)
    }

    /// The step into the initial states. Its signal means nothing.
    pub fn start(&mut self) -> Result<Step, Limit> {
        let initial = self.nfa.initial().to_vec();
        Ok(Step { signal: Signal::default(), entered: self.subsets.intern(&initial), closed: self.closure(&initial)? })
    }

    /// The states and all that hidden moves lead to.
    pub fn closure(&mut self, states: &[StateId]) -> Result<SetId, Limit> {
        let closed = self.subsets.closure_avoiding(&mut self.nfa, states, |_, _| false)?;
        self.subsets.charge().map(|()| closed)
    }

    /// The same, without ever being in a state that is avoided.
    pub fn closure_avoiding(
        &mut self,
        set: SetId,
        is_avoided: impl FnMut(&N, StateId) -> bool,
    ) -> Result<SetId, Limit> {
        self.subsets.store.get(set).list(&mut self.targets);
        let closed = self.subsets.closure_avoiding(&mut self.nfa, &self.targets, is_avoided)?;
        self.subsets.charge().map(|()| closed)
    }

    /// The steps from a closure, sorted by signal. A signal that cannot occur has none.
    pub fn steps(&mut self, set: SetId) -> Result<&[Step], Limit> {
        if !self.steps.has(set.index()) {
            self.explore(set)?;
        }
        Ok(self.steps.row(set.index()))
    }

    /// Both of its sets are empty if the signal cannot occur.
    pub fn step(&mut self, set: SetId, signal: Signal) -> Result<Step, Limit> {
        let steps = self.steps(set)?;
        Ok(match steps.binary_search_by_key(&signal, |step| step.signal) {
            Ok(position) => steps[position],
            Err(_) => Step { signal, entered: SetId::EMPTY, closed: SetId::EMPTY },
        })
    }

    fn explore(&mut self, set: SetId) -> Result<(), Limit> {
        let Self { nfa, subsets, steps, edges, targets, row, meter } = self;
        edges.clear();
        subsets.store.get(set).for_each(|state| edges.extend_from_slice(nfa.observed(state)));
        subsets.work += 3 * edges.len() as u64;
        edges.sort_unstable();
        edges.dedup();
        row.clear();
        for same_signal in edges.chunk_by(|first, second| first.signal == second.signal) {
            targets.clear();
            targets.extend(same_signal.iter().map(|edge| edge.target));
            let closed = subsets.closure_avoiding(nfa, targets, |_, _| false)?;
            let entered = if subsets.store.len_of(closed) == targets.len() { closed } else { subsets.intern(targets) };
            row.push(Step { signal: same_signal[0].signal, entered, closed });
        }
        if steps.size() > u32::MAX as usize / 2 {
            return Err(Limit::Memory);
        }
        steps.insert(set.index(), row.iter().copied());
        subsets.charge()?;
        meter.track(steps.bytes() + bytes_of(edges))
    }
}

impl Determinised<Unfolding<'_, '_>> {
    /// Sorted.
    #[inline]
    pub fn states(&self, set: SetId) -> &[StateId] {
        match self.set(set) {
            Set::Sparse(states) => states,
            Set::Dense(_) => unreachable!("a bitset needs the number of states, which an unfolding does not know"),
        }
    }
}
