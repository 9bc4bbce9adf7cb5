//! Theorems 1 to 3 as decision procedures: grow the construction until a node is revealing.

use rustc_hash::FxHashMap;

use super::forest::{Forest, ObservationId, Observations};
use super::plant::{Children, Node, Plant};
use super::verifier;
use crate::budget::Limit;
use crate::model::{Signal, System};
use crate::property::{Property, Strength, UNBOUNDED};

/// A revealing observation, if there is one. For [`Property::LargestK`] it has the least delay.
pub fn decide(system: &mut System, property: Property) -> Result<Option<Vec<Signal>>, Limit> {
    let plant = &mut Plant::new(system);
    let mut search = Search { forest: Forest::new(plant, property)?, expanded: FxHashMap::default(), property };
    let seen = match property {
        Property::InfiniteStep(Strength::Strong) => {
            let initial = verifier::initial(plant)?;
            search.grow(plant, vec![(initial, Observations::EMPTY)])?
        }
        Property::LargestK(_) => search.all_trees_together(plant)?,
        _ => search.one_tree_after_another(plant)?,
    };
    Ok(seen.map(|seen| search.forest.observations.signals(seen)))
}

struct Search {
    property: Property,
    forest: Forest,
    /// The most levels that each node has been grown by. Growing it by no more finds nothing new.
    expanded: FxHashMap<Node, u64>,
}

impl Search {
    fn one_tree_after_another(&mut self, plant: &mut Plant) -> Result<Option<ObservationId>, Limit> {
        while let Some(root) = self.forest.next_root(plant)? {
            if let Some(seen) = self.grow(plant, vec![root])? {
                return Ok(Some(seen));
            }
        }
        Ok(None)
    }

    /// Level by level, so that the first revealing node is one of the least depth.
    fn all_trees_together(&mut self, plant: &mut Plant) -> Result<Option<ObservationId>, Limit> {
        let mut roots = Vec::new();
        while let Some((root, seen)) = self.forest.next_root(plant)? {
            if root.is_revealing() {
                return Ok(Some(seen));
            }
            roots.push((root, seen));
        }
        self.grow(plant, roots)
    }

    fn grow(
        &mut self,
        plant: &mut Plant,
        mut level: Vec<(Node, ObservationId)>,
    ) -> Result<Option<ObservationId>, Limit> {
        if let Some(&(_, seen)) = level.iter().find(|(root, _)| root.is_revealing()) {
            return Ok(Some(seen));
        }
        let mut depth_left = self.property.bound();
        while depth_left > 0 && !level.is_empty() {
            for (node, seen) in std::mem::take(&mut level) {
                if self.expanded.get(&node).is_some_and(|&before| before >= depth_left) {
                    continue;
                }
                for (signal, child) in self.children(plant, &node)? {
                    let seen = self.forest.observations.extend(seen, signal);
                    if child.is_revealing() {
                        return Ok(Some(seen));
                    }
                    plant.keep(child.first.len() + child.second.len())?;
                    level.push((child, seen));
                }
                plant.system.budget.count_sets(2);
                self.expanded.insert(node, depth_left);
            }
            if depth_left != UNBOUNDED {
                depth_left -= 1;
            }
        }
        Ok(None)
    }

    fn children(&self, plant: &mut Plant, node: &Node) -> Children<Node> {
        match self.property {
            Property::InfiniteStep(Strength::Strong) => verifier::successors(plant, node),
            _ => self.forest.children(plant, node),
        }
    }
}
