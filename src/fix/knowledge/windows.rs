//! What the intruder remembers about earlier steps whose secret is still at stake.
//!
//! A window opens at each step at which the system may be in a secret, and follows the runs that
//! keep the intruder in doubt about that step. It closes after K signals.

use rustc_hash::FxHashMap;

use super::Sets;
use crate::automata::{SetId, Step};
use crate::base::budget::{Limit, bytes_of};
use crate::base::id::id;
use crate::base::interner::Interner;
use crate::base::property::{Property, Strength, UNBOUNDED};
use crate::model::{Model, OpacityCheck, Secret, SecretTest, Signal, StateId, System};

id!(
    /// One of the values of a secret. An ordinary secret has only one.
    ValueId
);
id!(CandidatesId);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Window {
    target: u32,
    kind: WindowKind,
    /// The signals for which it stays open.
    pub life: u64,
    /// Where the runs are that were in no secret, or for a strong window still have been in none.
    pub alibis: SetId,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum WindowKind {
    /// For a secret value, also where the runs of each value are. It does not matter which is whose.
    Weak {
        candidates: CandidatesId,
    },
    Strong {
        avoided: ValueId,
    },
}

impl Window {
    /// Whether the other gives the secret away whenever this one does.
    pub fn is_needless_beside(&self, other: &Self, sets: &Sets) -> bool {
        (self.target, self.kind) == (other.target, other.kind)
            && self.life <= other.life
            && sets.set(other.alibis).is_subset(sets.set(self.alibis))
    }
}

struct Target<'m> {
    property: Property,
    secret: &'m Secret,
    test: SecretTest,
    value_ids: FxHashMap<Vec<i64>, ValueId>,
    /// For each state up to the last one asked about. It is `None` if the state is not secret.
    values: Vec<Option<ValueId>>,
}

impl Target<'_> {
    fn value(&mut self, system: &System, state: StateId) -> Option<ValueId> {
        while self.values.len() <= state.index() {
            let valuation = system.valuation(StateId::new(self.values.len()));
            let fresh = ValueId::new(self.value_ids.len());
            self.values.push(match self.secret.value {
                None => self.test.holds(&valuation).then_some(fresh),
                Some(_) => self.secret.value_in(&valuation).map(|value| *self.value_ids.entry(value).or_insert(fresh)),
            });
        }
        self.values[state.index()]
    }
}

pub struct Windows<'m> {
    targets: Vec<Target<'m>>,
    candidates: Interner<CandidatesId, SetId>,
    /// The weak window that a target opens at an estimate, which many steps lead to.
    opened: FxHashMap<(u32, SetId), Window>,
}

impl<'m> Windows<'m> {
    pub fn new(model: &'m Model, checks: &[&OpacityCheck]) -> Self {
        let target = |check: &&OpacityCheck| {
            let secret = model.secret(check.view.secret);
            let (value_ids, values) = Default::default();
            Target { property: check.property, secret, test: secret.test(), value_ids, values }
        };
        Self {
            targets: checks.iter().map(target).collect(),
            candidates: Interner::default(),
            opened: FxHashMap::default(),
        }
    }

    /// Adds the windows that open on a step, or at the start.
    pub fn open(&mut self, sets: &mut Sets, step: Step, is_start: bool, into: &mut Vec<Window>) -> Result<(), Limit> {
        for index in 0..self.targets.len() {
            let target = &mut self.targets[index];
            let property = target.property;
            if property == Property::InitialState && !is_start {
                continue;
            }
            let estimate = if property == Property::InitialState { step.entered } else { step.closed };
            let states = sets.states(estimate).iter();
            sets.nfa.system.budget.spend(states.len() as u64)?;
            let mut values: Vec<ValueId> = states.filter_map(|&state| target.value(sets.nfa.system, state)).collect();
            if values.is_empty() {
                continue;
            }
            if property.strength() == Strength::Weak {
                into.push(self.open_weak(sets, index as u32, estimate)?);
                continue;
            }
            values.sort_unstable();
            values.dedup();
            for avoided in values {
                let alibis = self.avoiding(sets, index as u32, avoided, step.entered)?;
                into.push(Window {
                    target: index as u32,
                    kind: WindowKind::Strong { avoided },
                    life: property.bound(),
                    alibis,
                });
            }
        }
        Ok(())
    }

    /// The window after one more signal.
    pub fn advance(&mut self, sets: &mut Sets, window: Window, signal: Signal) -> Result<Window, Limit> {
        let life = if window.life == UNBOUNDED { UNBOUNDED } else { window.life - 1 };
        let step = sets.step(window.alibis, signal)?;
        Ok(match window.kind {
            WindowKind::Strong { avoided } => {
                Window { life, alibis: self.avoiding(sets, window.target, avoided, step.entered)?, ..window }
            }
            WindowKind::Weak { candidates } => {
                let mut left = Vec::new();
                sets.nfa.system.budget.spend(4 * self.candidates.get(candidates).len() as u64)?;
                for &set in self.candidates.get(candidates) {
                    left.push(sets.step(set, signal)?.closed);
                }
                Window { life, kind: self.weak(left), alibis: step.closed, ..window }
            }
        })
    }

    pub fn is_revealing(&self, window: &Window) -> bool {
        let has_enough_candidates = match (window.kind, &self.targets[window.target as usize].secret.value) {
            (WindowKind::Weak { candidates }, Some(value)) => {
                self.candidates.get(candidates).len() as u64 >= value.among
            }
            _ => false,
        };
        window.alibis == SetId::EMPTY && !has_enough_candidates
    }

    pub fn bytes(&self) -> usize {
        let values = self.targets.iter().map(|target| bytes_of(&target.values) + 64 * target.value_ids.capacity());
        values.sum::<usize>() + self.candidates.bytes() + self.opened.capacity() * (9 + size_of::<Window>())
    }

    fn open_weak(&mut self, sets: &mut Sets, index: u32, estimate: SetId) -> Result<Window, Limit> {
        if let Some(&window) = self.opened.get(&(index, estimate)) {
            return Ok(window);
        }
        let target = &mut self.targets[index as usize];
        let mut states: Vec<_> =
            sets.states(estimate).iter().map(|&it| (target.value(sets.nfa.system, it), it)).collect();
        states.sort_unstable();
        let (mut alibis, mut candidates) = (SetId::EMPTY, Vec::new());
        for alike in states.chunk_by(|a, b| a.0 == b.0) {
            let members: Vec<StateId> = alike.iter().map(|&(_, state)| state).collect();
            if alike[0].0.is_none() {
                alibis = sets.closure(&members)?;
            } else if target.secret.value.is_some() {
                candidates.push(sets.closure(&members)?);
            }
        }
        let window = Window { target: index, life: target.property.bound(), kind: self.weak(candidates), alibis };
        self.opened.insert((index, estimate), window);
        Ok(window)
    }

    fn weak(&mut self, mut candidates: Vec<SetId>) -> WindowKind {
        candidates.retain(|&set| set != SetId::EMPTY);
        candidates.sort_unstable();
        WindowKind::Weak { candidates: self.candidates.intern(&candidates) }
    }

    fn avoiding(&mut self, sets: &mut Sets, index: u32, avoided: ValueId, entered: SetId) -> Result<SetId, Limit> {
        let target = &mut self.targets[index as usize];
        sets.closure_avoiding(entered, |unfolding, state| target.value(unfolding.system, state) == Some(avoided))
    }
}
