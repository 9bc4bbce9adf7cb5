//! Theorems 1 to 3 as decision procedures: grow the construction until a node is revealing.

use std::collections::BTreeSet;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::forest::{Forest, ObservationId, Observations};
use super::plant::{Children, Plant, SetPair};
use super::value_tree::{self, ValueSets};
use super::verifier;
use crate::base::budget::Limit;
use crate::base::property::{Property, Strength, UNBOUNDED};
use crate::model::{Signal, StateId, System};

/// A revealing observation, if there is one. For [`Property::LargestK`] it has the least delay.
pub fn decide(system: &mut System, property: Property) -> Result<Option<Vec<Signal>>, Limit> {
    let leak = match (&system.secret.value, property.strength()) {
        (None, _) => search(system, property, PaperTrees(property))?,
        (Some(value), Strength::Weak) => search(system, property, ValueTrees { among: value.among })?,
        (Some(_), Strength::Strong) => {
            let leak = one_value_after_another(system, property);
            system.set_secret(&system.secret.condition());
            leak?
        }
    };
    Ok(leak.map(|leak| leak.observation))
}

struct Leak {
    observation: Vec<Signal>,
    /// Of the revealing node in its tree.
    depth: u64,
}

/// A strong check of a secret value is one ordinary check for each value that occurs.
fn one_value_after_another(system: &mut System, property: Property) -> Result<Option<Leak>, Limit> {
    system.explore_all(usize::MAX)?;
    let secret = system.secret;
    let states = (0..system.len()).map(StateId::new);
    let values: BTreeSet<Vec<i64>> = states.filter_map(|state| secret.value_in(&system.valuation(state))).collect();
    let mut best: Option<Leak> = None;
    for value in values {
        system.budget.check_time()?;
        system.set_secret(&secret.condition_for(&[value]));
        let Some(leak) = search(system, property, PaperTrees(property))? else { continue };
        if !matches!(property, Property::LargestK(_)) {
            return Ok(Some(leak));
        }
        if best.as_ref().is_none_or(|best| leak.depth < best.depth) {
            best = Some(leak);
        }
    }
    Ok(best)
}

fn search(system: &mut System, property: Property, trees: impl Trees) -> Result<Option<Leak>, Limit> {
    let plant = &mut Plant::new(system);
    let mut search =
        TreeSearch { trees, forest: Forest::new(plant, property)?, expanded: FxHashMap::default(), property };
    match property {
        Property::InfiniteStep(Strength::Strong) => {
            let initial = verifier::initial(plant)?;
            let initial = search.trees.root(plant, initial);
            search.grow(plant, vec![(initial, Observations::EMPTY)])
        }
        Property::LargestK(_) => search.all_trees_together(plant),
        _ => search.one_tree_after_another(plant),
    }
}

/// A kind of tree that grows from the roots of a [`Forest`].
trait Trees {
    type Node: Eq + Hash;

    fn root(&self, plant: &Plant, root: SetPair) -> Self::Node;
    fn children(&self, plant: &mut Plant, forest: &Forest, node: &Self::Node) -> Children<Self::Node>;
    fn is_revealing(&self, node: &Self::Node) -> bool;
    /// The room that it takes, counted in states.
    fn size(node: &Self::Node) -> usize;
}

struct PaperTrees(Property);

impl Trees for PaperTrees {
    type Node = SetPair;

    fn root(&self, _: &Plant, root: SetPair) -> SetPair {
        root
    }

    fn children(&self, plant: &mut Plant, forest: &Forest, node: &SetPair) -> Children<SetPair> {
        match self.0 {
            Property::InfiniteStep(Strength::Strong) => verifier::successors(plant, node),
            _ => forest.children(plant, node),
        }
    }

    fn is_revealing(&self, node: &SetPair) -> bool {
        node.is_revealing()
    }

    fn size(node: &SetPair) -> usize {
        node.first.len() + node.second.len()
    }
}

struct ValueTrees {
    among: u64,
}

impl Trees for ValueTrees {
    type Node = ValueSets;

    fn root(&self, plant: &Plant, root: SetPair) -> ValueSets {
        value_tree::root(plant, &root)
    }

    fn children(&self, plant: &mut Plant, _: &Forest, node: &ValueSets) -> Children<ValueSets> {
        value_tree::children(plant, node)
    }

    fn is_revealing(&self, node: &ValueSets) -> bool {
        node.is_revealing(self.among)
    }

    fn size(node: &ValueSets) -> usize {
        const EACH_SET: usize = 12;
        node.without_value.len() + node.by_value.iter().map(|states| EACH_SET + states.len()).sum::<usize>()
    }
}

struct TreeSearch<T: Trees> {
    trees: T,
    property: Property,
    forest: Forest,
    /// The most levels that each node has been grown by. Growing it by no more finds nothing new.
    expanded: FxHashMap<T::Node, u64>,
}

impl<T: Trees> TreeSearch<T> {
    fn next_root(&mut self, plant: &mut Plant) -> Result<Option<(T::Node, ObservationId)>, Limit> {
        Ok(self.forest.next_root(plant)?.map(|(root, seen)| (self.trees.root(plant, root), seen)))
    }

    fn one_tree_after_another(&mut self, plant: &mut Plant) -> Result<Option<Leak>, Limit> {
        while let Some(root) = self.next_root(plant)? {
            if let Some(leak) = self.grow(plant, vec![root])? {
                return Ok(Some(leak));
            }
        }
        Ok(None)
    }

    /// Level by level, so that the first revealing node is one of the least depth.
    fn all_trees_together(&mut self, plant: &mut Plant) -> Result<Option<Leak>, Limit> {
        let mut roots = Vec::new();
        while let Some((root, seen)) = self.next_root(plant)? {
            if self.trees.is_revealing(&root) {
                return Ok(Some(self.leak(seen, 0)));
            }
            plant.keep(T::size(&root))?;
            roots.push((root, seen));
        }
        self.grow(plant, roots)
    }

    fn grow(&mut self, plant: &mut Plant, mut level: Vec<(T::Node, ObservationId)>) -> Result<Option<Leak>, Limit> {
        if let Some(&(_, seen)) = level.iter().find(|(root, _)| self.trees.is_revealing(root)) {
            return Ok(Some(self.leak(seen, 0)));
        }
        let bound = self.property.bound();
        let mut depth = 0;
        while depth < bound && !level.is_empty() {
            let depth_left = if bound == UNBOUNDED { UNBOUNDED } else { bound - depth };
            depth += 1;
            for (node, seen) in std::mem::take(&mut level) {
                if self.expanded.get(&node).is_some_and(|&before| before >= depth_left) {
                    continue;
                }
                for (signal, child) in self.trees.children(plant, &self.forest, &node)? {
                    let seen = self.forest.observations.extend(seen, signal);
                    if self.trees.is_revealing(&child) {
                        return Ok(Some(self.leak(seen, depth)));
                    }
                    plant.keep(T::size(&child))?;
                    level.push((child, seen));
                }
                plant.system.budget.count_sets(2);
                self.expanded.insert(node, depth_left);
            }
        }
        Ok(None)
    }

    fn leak(&self, seen: ObservationId, depth: u64) -> Leak {
        Leak { observation: self.forest.observations.signals(seen), depth }
    }
}
