//! Relations between states that speak only of the bits that they touch.

use rustc_hash::FxHashMap;

use super::bdd::Bdd;
use super::cache::{Key, Operation};
use super::nodes::{FALSE, Level, NodeId, TRUE};
use super::store::Store;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

impl Direction {
    pub fn reversed(self) -> Self {
        match self {
            Self::Forward => Self::Backward,
            Self::Backward => Self::Forward,
        }
    }
}

/// The new value of a written bit is on the level just below its old one, which no set uses.
/// Every other bit keeps its value.
#[derive(Clone)]
pub struct Relation {
    pub pairs: Bdd,
    /// The conjunction of the old values of the written bits.
    pub written: Bdd,
}

impl Relation {
    /// The positions of the relations that are not empty, grouped by the bits that they write.
    pub fn by_written(relations: &[Self]) -> Vec<Vec<usize>> {
        let (mut groups, mut places) = (Vec::<Vec<usize>>::new(), FxHashMap::default());
        for (position, relation) in relations.iter().enumerate().filter(|(_, relation)| !relation.pairs.is_false()) {
            let place = *places.entry(&relation.written).or_insert(groups.len());
            groups.resize(groups.len().max(place + 1), Vec::new());
            groups[place].push(position);
        }
        groups
    }

    /// It neither reads nor writes anything above this level.
    pub fn top(&self) -> Level {
        self.pairs.top().min(self.written.top())
    }
}

impl Store {
    /// The states to which one of the relations leads from the set, or backwards, from which one leads into it.
    pub fn image(&mut self, set: NodeId, relations: &[Relation], direction: Direction) -> NodeId {
        let mut result = FALSE;
        for relation in relations {
            let image = self.product(set, relation.pairs.node, relation.written.node, direction);
            result = self.or(result, image);
        }
        result
    }

    #[inline]
    fn product(&mut self, set: NodeId, pairs: NodeId, written: NodeId, direction: Direction) -> NodeId {
        if set == FALSE || pairs == FALSE {
            FALSE
        } else if written == TRUE {
            self.and(set, pairs)
        } else {
            self.product_inner(set, pairs, written, direction)
        }
    }

    /// Conjoins, quantifies and renames in one pass, which ends at the relation's last level.
    fn product_inner(&mut self, set: NodeId, pairs: NodeId, written: NodeId, direction: Direction) -> NodeId {
        let operation = if direction == Direction::Forward { Operation::Image } else { Operation::Preimage };
        self.cached(Key::new(operation, set, pairs, written.0), |store| {
            let level = store.nodes.level(set).min(store.nodes.level(pairs)).min(store.nodes.level(written));
            let (sets, by_old) = (store.nodes.cofactors(set, level), store.nodes.cofactors(pairs, level));
            let mut results = [FALSE; 2];
            if level == store.nodes.level(written) {
                let rest = store.nodes.cofactors(written, level)[1];
                for (old, &pairs) in by_old.iter().enumerate() {
                    for (new, pairs) in store.nodes.cofactors(pairs, level + 1).into_iter().enumerate() {
                        let (from, to) = if direction == Direction::Forward { (old, new) } else { (new, old) };
                        let image = store.product(sets[from], pairs, rest, direction);
                        results[to] = store.or(results[to], image);
                    }
                }
            } else {
                for value in 0..2 {
                    results[value] = store.product(sets[value], by_old[value], written, direction);
                }
            }
            store.branch(level, results)
        })
    }
}
