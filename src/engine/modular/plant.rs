//! The states of one cluster, written out.

use rustc_hash::FxHashMap;

use super::formula::Leaf;
use crate::automata::{Edge, Graph, SetId, Subsets};
use crate::base::budget::{Budget, Limit, bytes_of};
use crate::base::property::Passage;
use crate::base::rows::Rows;
use crate::model::{Model, SecretTest, Signal, StateId, System, View};

pub struct Plant {
    /// Its signals are numbered by their places among those of the cluster.
    pub graph: Graph,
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
    pub fn of(model: &Model, leaves: &[Leaf], budget: &Budget) -> Result<Self, Limit> {
        let mut system = System::new(model, View::default(), budget)?;
        let (mut observed, mut hidden, mut meter) = (Rows::default(), Rows::default(), budget.meter());
        while observed.len() < system.len() {
            let state = StateId::new(observed.len());
            system.explore(state)?;
            budget.spend(4 + 2 * system.moves(state).len() as u64)?;
            for step in system.moves(state) {
                match system.signal(step.event) {
                    Some(signal) => observed.add(Edge { signal, target: step.target }),
                    None => hidden.add(step.target),
                }
            }
            observed.end_row();
            hidden.end_row();
            meter.track(observed.bytes() + hidden.bytes())?;
        }
        let labellings = leaves.iter().map(|leaf| Labelling::of(&system, leaf)).collect::<Result<_, _>>()?;
        let graph = Graph::without_secret(observed, hidden, system.initial().to_vec(), system.signal_count());
        Ok(Self { graph, labellings })
    }

    pub fn bytes(&self) -> usize {
        let labels: usize = self.labellings.iter().map(|labelling| bytes_of(&labelling.labels)).sum();
        size_of::<Self>() + self.graph.bytes() + labels
    }

    /// Whether some run shows these signals.
    pub fn can_show(&self, observation: &[Signal], budget: &Budget) -> Result<bool, Limit> {
        let graph = &mut &self.graph;
        let mut subsets = Subsets::new(graph, budget);
        let mut estimate = vec![subsets.closure(graph, &self.graph.initial, Passage::Any)?];
        for &signal in observation {
            subsets.step(graph, estimate[0], &[signal], Passage::Any, &mut estimate)?;
        }
        subsets.charge().map(|()| estimate[0] != SetId::EMPTY)
    }
}

impl Labelling {
    fn of(system: &System, leaf: &Leaf) -> Result<Self, Limit> {
        let Leaf { condition, parts, among } = leaf;
        let test = SecretTest::new(condition.disjuncts());
        let mut numbers: FxHashMap<Vec<i64>, u32> = FxHashMap::default();
        let mut labels = Vec::with_capacity(system.len());
        for state in (0..system.len()).map(|index| system.valuation(StateId::new(index))) {
            system.budget.spend((4 + 4 * parts.len()) as u64)?;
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
