//! Relations between states that speak only of the bits that they touch.

use super::bdd::{Bdd, Level};
use super::cache::Operation;
use super::session::{Node, Session};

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
    /// It neither reads nor writes anything above this level.
    pub fn top(&self) -> Level {
        self.pairs.top().min(self.written.top())
    }
}

impl<'m, 'id> Session<'m, 'id> {
    /// The states to which one of the relations leads from the set, or backwards, from which one leads into it.
    pub fn image(&self, set: Node<'m, 'id>, relations: &[Relation], direction: Direction) -> Node<'m, 'id> {
        let mut result = self.none;
        for relation in relations {
            let image = self.product(set, self.node(&relation.pairs), self.node(&relation.written), direction);
            result = self.or(result, image);
        }
        result
    }

    /// Conjoins, quantifies and renames in one pass, which ends at the relation's last level.
    fn product(
        &self,
        set: Node<'m, 'id>,
        pairs: Node<'m, 'id>,
        written: Node<'m, 'id>,
        direction: Direction,
    ) -> Node<'m, 'id> {
        if set == self.none || pairs == self.none {
            return self.none;
        }
        if written == self.all {
            return self.and(set, pairs);
        }
        let operands = [set, pairs, written];
        if let Some(known) = self.recall(Operation::Image, &operands, direction as u32) {
            return known;
        }
        let level = self.level(set).min(self.level(pairs)).min(self.level(written));
        let (sets, by_old) = (self.cofactors(set, level), self.cofactors(pairs, level));
        let mut results = [self.none; 2];
        if level == self.level(written) {
            let rest = self.cofactors(written, level)[1];
            for (old, &pairs) in by_old.iter().enumerate() {
                for (new, pairs) in self.cofactors(pairs, level + 1).into_iter().enumerate() {
                    let (from, to) = if direction == Direction::Forward { (old, new) } else { (new, old) };
                    results[to] = self.or(results[to], self.product(sets[from], pairs, rest, direction));
                }
            }
        } else {
            for value in 0..2 {
                results[value] = self.product(sets[value], by_old[value], written, direction);
            }
        }
        let result = self.branch(level, results);
        self.remember(Operation::Image, &operands, direction as u32, result);
        result
    }
}
