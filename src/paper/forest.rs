//! The trees that a property needs: where they are rooted, and how they grow.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::plant::{Children, Plant, SetPair, States};
use super::{observer, state_tree, unvisited_tree};
use crate::base::budget::Limit;
use crate::base::property::{Property, Strength};
use crate::model::{Signal, StateId};

/// An observation, kept as a link to the one that it extends.
#[derive(Clone, Copy)]
pub struct ObservationId(Option<usize>);

#[derive(Default)]
pub struct Observations(Vec<(ObservationId, Signal)>);

impl Observations {
    pub const EMPTY: ObservationId = ObservationId(None);

    pub fn extend(&mut self, seen: ObservationId, signal: Signal) -> ObservationId {
        self.0.push((seen, signal));
        ObservationId(Some(self.0.len() - 1))
    }

    pub fn signals(&self, seen: ObservationId) -> Vec<Signal> {
        let links = std::iter::successors(seen.0, |&link| self.0[link].0.0);
        let mut signals: Vec<Signal> = links.map(|link| self.0[link].1).collect();
        signals.reverse();
        signals
    }
}

/// Builds the observer breadth first, only as far as the next root needs.
pub struct Forest {
    property: Property,
    estimates: FxHashSet<States>,
    unexamined: VecDeque<(States, ObservationId)>,
    roots: FxHashSet<SetPair>,
    found: VecDeque<(SetPair, ObservationId)>,
    pub observations: Observations,
}

impl Forest {
    pub fn new(plant: &mut Plant, property: Property) -> Result<Self, Limit> {
        let mut forest = Self {
            property,
            estimates: FxHashSet::default(),
            unexamined: VecDeque::new(),
            roots: FxHashSet::default(),
            found: VecDeque::new(),
            observations: Observations::default(),
        };
        if property == Property::InitialState {
            forest.found.extend(state_tree::root(plant, &plant.initial()).map(|root| (root, Observations::EMPTY)));
        } else {
            let (entered, estimate) = (plant.initial(), observer::initial(plant)?);
            forest.visit(plant, &entered, estimate, Observations::EMPTY)?;
        }
        Ok(forest)
    }

    /// The next root, and an observation that leads to it.
    pub fn next_root(&mut self, plant: &mut Plant) -> Result<Option<(SetPair, ObservationId)>, Limit> {
        while self.found.is_empty()
            && let Some((estimate, seen)) = self.unexamined.pop_front()
        {
            let entered = plant.entered(&estimate);
            for (signal, next) in observer::successors(plant, &estimate)? {
                let seen = self.observations.extend(seen, signal);
                self.visit(plant, &entered[&signal], next, seen)?;
            }
        }
        Ok(self.found.pop_front())
    }

    pub fn children(&self, plant: &mut Plant, node: &SetPair) -> Children<SetPair> {
        match self.property.strength() {
            Strength::Weak => state_tree::children(plant, node),
            Strength::Strong => unvisited_tree::children(plant, node),
        }
    }

    fn visit(
        &mut self,
        plant: &mut Plant,
        entered: &[StateId],
        estimate: States,
        seen: ObservationId,
    ) -> Result<(), Limit> {
        let root = match self.property.strength() {
            Strength::Weak => state_tree::root(plant, &estimate),
            Strength::Strong => unvisited_tree::root(plant, entered)?,
        };
        if let Some(root) = root
            && self.roots.insert(root.clone())
        {
            plant.keep(root.first.len() + root.second.len())?;
            self.found.push_back((root, seen));
        }
        if self.estimates.insert(estimate.clone()) {
            plant.keep(estimate.len())?;
            plant.system.budget.count_sets(1);
            self.unexamined.push_back((estimate, seen));
        }
        Ok(())
    }
}
