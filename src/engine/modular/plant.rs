//! The states of one cluster, written out.

use rustc_hash::FxHashMap;

use super::effort::{Effort, Halt};
use super::formula::Leaf;
use super::reach::{Edge, Letter};
use crate::base::budget::{Limit, bytes_of};
use crate::base::rows::Rows;
use crate::model::{Model, SecretTest, StateId, System, View};

pub struct Plant {
    pub initial: Vec<StateId>,
    pub hidden: Rows<StateId>,
    /// Sorted. A letter is a signal's place among those of the cluster.
    pub seen: Rows<Edge>,
    pub letters: usize,
    /// For each leaf that reads the cluster.
    pub labellings: Vec<Labelling>,
}

/// What a leaf makes of each state.
pub struct Labelling {
    /// [`PUBLIC`], or the number of the state's secret value, from 1. An ordinary secret has one value.
    pub labels: Vec<u32>,
    pub values: u32,
    pub among: u64,
}

pub const PUBLIC: u32 = 0;

impl Plant {
    /// Of a cluster as a model of its own, and of leaves that read that model.
    pub fn of(model: &Model, leaves: &[Leaf], effort: &mut Effort) -> Result<Self, Halt> {
        let budget = effort.budget().clone();
        // A system that is past its allowance gives the same error as a method that has lost a race.
        let halt = |limit| match limit {
            Limit::Method => budget.check_time().map_or_else(Halt::Limit, |()| Halt::TooLarge),
            other => Halt::Limit(other),
        };
        let mut system = System::within(model, View::default(), &budget, effort.cap / 8).map_err(halt)?;
        let (mut hidden, mut seen, mut edges) = (Rows::default(), Rows::default(), Vec::new());
        while seen.len() < system.len() {
            let state = StateId::new(seen.len());
            system.explore(state).map_err(halt)?;
            effort.spend(4 + 2 * system.moves(state).len())?;
            effort.hold(16 + 2 * size_of_val(system.moves(state)));
            for step in system.moves(state) {
                match system.signal(step.event) {
                    Some(signal) => edges.push(Edge { letter: Letter::new(signal.index()), target: step.target }),
                    None => hidden.add(step.target),
                }
            }
            edges.sort_unstable();
            edges.dedup();
            seen.push(edges.drain(..));
            hidden.end_row();
        }
        let labellings = leaves.iter().map(|leaf| Labelling::of(&system, leaf, effort)).collect::<Result<_, _>>()?;
        Ok(Self { initial: system.initial().to_vec(), hidden, seen, letters: system.signal_count(), labellings })
    }

    pub fn states(&self) -> usize {
        self.seen.len()
    }

    pub fn bytes(&self) -> usize {
        let labels: usize = self.labellings.iter().map(|labelling| bytes_of(&labelling.labels)).sum();
        size_of::<Self>() + bytes_of(&self.initial) + self.hidden.bytes() + self.seen.bytes() + labels
    }

    /// Whether some run shows these letters.
    pub fn can_show(&self, word: &[Letter], effort: &mut Effort) -> Result<bool, Halt> {
        let (mut is_member, mut states) = (vec![false; self.states()], self.initial.clone());
        effort.spend(8 + self.states() / 32)?;
        for &letter in word {
            let mut waiting = std::mem::take(&mut states);
            let mut closed = Vec::new();
            while let Some(state) = waiting.pop() {
                if !std::mem::replace(&mut is_member[state.index()], true) {
                    closed.push(state);
                    waiting.extend(self.hidden.row(state.index()));
                }
            }
            effort.spend(8 + 4 * closed.len())?;
            for state in closed {
                is_member[state.index()] = false;
                let edges = self.seen.row(state.index());
                let from_letter = edges[edges.partition_point(|edge| edge.letter < letter)..].iter();
                states.extend(from_letter.take_while(|edge| edge.letter == letter).map(|edge| edge.target));
            }
        }
        Ok(!states.is_empty())
    }
}

impl Labelling {
    fn of(system: &System, leaf: &Leaf, effort: &mut Effort) -> Result<Self, Halt> {
        let Leaf { condition, parts, among } = leaf;
        let test = SecretTest::new(condition.disjuncts());
        let mut numbers: FxHashMap<Vec<i64>, u32> = FxHashMap::default();
        let mut labels = Vec::with_capacity(system.len());
        for state in (0..system.len()).map(|index| system.valuation(StateId::new(index))) {
            effort.spend(4 + 4 * parts.len())?;
            let value: Option<Vec<i64>> = parts.iter().map(|part| part.value(&state)).collect();
            let fresh = numbers.len() as u32 + 1;
            labels.push(match value {
                Some(value) if test.holds(&state) => *numbers.entry(value).or_insert(fresh),
                _ => PUBLIC,
            });
        }
        Ok(Self { labels, values: numbers.len() as u32, among: *among })
    }
}
