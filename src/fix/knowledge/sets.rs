//! Sets of states, and where each signal leads from them.

use crate::base::budget::{Limit, Meter, bytes_of};
use crate::base::id::id;
use crate::base::interner::Interner;
use crate::base::rows::LazyRows;
use crate::model::{Signal, StateId, System};

id!(SetId);

impl SetId {
    pub const EMPTY: Self = Self::new(0);
}

#[derive(Clone, Copy)]
pub struct Step {
    pub signal: Signal,
    /// The states that the signal enters.
    pub entered: SetId,
    /// Those, and all that hidden moves lead to.
    pub closed: SetId,
}

/// The states handled between two looks at the limits: about a millisecond.
const WORK_BETWEEN_CHECKS: usize = 50_000;

pub struct Sets<'m> {
    pub system: System<'m>,
    /// Each is sorted.
    sets: Interner<SetId, StateId>,
    /// Sets of one state, which are all that a deterministic model has, are found by that state.
    singletons: Vec<SetId>,
    steps: LazyRows<Step>,
    /// The states of the closure that is being made, as a list and as flags.
    members: Vec<StateId>,
    is_member: Vec<bool>,
    moves: Vec<(Signal, StateId)>,
    targets: Vec<StateId>,
    row: Vec<Step>,
    unaccounted_work: usize,
    meter: Meter,
}

impl<'m> Sets<'m> {
    pub fn new(system: System<'m>) -> Self {
        Self {
            meter: system.budget.meter(),
            system,
            sets: Interner::default(),
            singletons: Vec::new(),
            steps: LazyRows::default(),
            members: Vec::new(),
            is_member: Vec::new(),
            moves: Vec::new(),
            targets: Vec::new(),
            row: Vec::new(),
            unaccounted_work: 0,
        }
    }

    #[inline]
    pub fn states(&self, set: SetId) -> &[StateId] {
        self.sets.get(set)
    }

    pub fn intern(&mut self, sorted: &[StateId]) -> SetId {
        let &[state] = sorted else { return self.sets.intern(sorted) };
        if state.index() >= self.singletons.len() {
            self.singletons.resize(self.system.len(), SetId::EMPTY);
        }
        if self.singletons[state.index()] == SetId::EMPTY {
            self.singletons[state.index()] = self.sets.push(sorted);
        }
        self.singletons[state.index()]
    }

    pub fn is_subset(&self, small: SetId, large: SetId) -> bool {
        let mut large = self.states(large).iter();
        self.states(small).iter().all(|state| large.find(|candidate| *candidate >= state) == Some(state))
    }

    /// The states and all that hidden moves lead to, without ever being in one that is not allowed.
    pub fn closure(
        &mut self,
        states: &[StateId],
        mut is_allowed: impl FnMut(&System, StateId) -> bool,
    ) -> Result<SetId, Limit> {
        let mut members = std::mem::take(&mut self.members);
        members.clear();
        members.extend(states.iter().copied().filter(|&state| is_allowed(&self.system, state)));
        self.is_member.resize(self.system.len(), false);
        for state in &members {
            self.is_member[state.index()] = true;
        }
        let mut next = 0;
        while let Some(&state) = members.get(next) {
            self.system.explore(state)?;
            self.is_member.resize(self.system.len(), false);
            for step in self.system.moves(state) {
                let is_new = self.system.signal(step.event).is_none() && !self.is_member[step.target.index()];
                if is_new && is_allowed(&self.system, step.target) {
                    self.is_member[step.target.index()] = true;
                    members.push(step.target);
                }
            }
            next += 1;
        }
        for state in &members {
            self.is_member[state.index()] = false;
        }
        members.sort_unstable();
        let set = self.intern(&members);
        self.members = members;
        self.account(next + 1).map(|()| set)
    }

    /// Makes [`Self::steps`] available for a closure.
    pub fn explore(&mut self, set: SetId) -> Result<(), Limit> {
        if self.steps.has(set.index()) {
            return Ok(());
        }
        let (mut moves, mut targets) = (std::mem::take(&mut self.moves), std::mem::take(&mut self.targets));
        moves.clear();
        for &state in self.states(set) {
            let seen = self.system.moves(state).iter();
            moves.extend(seen.filter_map(|step| Some((self.system.signal(step.event)?, step.target))));
        }
        moves.sort_unstable();
        moves.dedup();
        self.row.clear();
        for alike in moves.chunk_by(|a, b| a.0 == b.0) {
            targets.clear();
            targets.extend(alike.iter().map(|&(_, target)| target));
            let closed = self.closure(&targets, |_, _| true)?;
            let entered = if self.states(closed).len() == targets.len() { closed } else { self.intern(&targets) };
            self.row.push(Step { signal: alike[0].0, entered, closed });
        }
        self.steps.insert(set.index(), self.row.iter().copied());
        (self.moves, self.targets) = (moves, targets);
        Ok(())
    }

    /// Sorted by signal. A signal that cannot occur has none.
    #[inline]
    pub fn steps(&self, set: SetId) -> &[Step] {
        self.steps.row(set.index())
    }

    /// Both of its sets are empty if the signal cannot occur.
    pub fn step(&mut self, set: SetId, signal: Signal) -> Result<Step, Limit> {
        self.explore(set)?;
        let steps = self.steps(set);
        Ok(match steps.binary_search_by_key(&signal, |step| step.signal) {
            Ok(position) => steps[position],
            Err(_) => Step { signal, entered: SetId::EMPTY, closed: SetId::EMPTY },
        })
    }

    fn account(&mut self, work: usize) -> Result<(), Limit> {
        self.unaccounted_work += work;
        if self.unaccounted_work < WORK_BETWEEN_CHECKS {
            return Ok(());
        }
        self.unaccounted_work = 0;
        if self.sets.size().max(self.steps.size()) > u32::MAX as usize / 2 {
            return Err(Limit::Memory);
        }
        let scratch = bytes_of(&self.members) + bytes_of(&self.is_member) + bytes_of(&self.moves);
        self.meter.update(self.sets.bytes() + self.steps.bytes() + bytes_of(&self.singletons) + scratch)
    }
}
