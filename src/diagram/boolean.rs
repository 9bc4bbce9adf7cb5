//! The Boolean operations, as recursions over nodes.

use rustc_hash::FxHashMap;

use super::cache::{Key, Operation};
use super::nodes::{BOTTOM, FALSE, Level, NodeId, TRUE};
use super::store::Store;

/// The results of one operation whose operand is no diagram, so that the cache cannot keep them.
pub type Results = FxHashMap<NodeId, NodeId>;

impl Store {
    /// Applies the operation to the cofactors.
    #[inline(always)]
    fn split(
        &mut self,
        operation: Operation,
        first: NodeId,
        second: NodeId,
        recurse: impl Fn(&mut Self, NodeId, NodeId) -> NodeId,
    ) -> NodeId {
        self.cached(Key::new(operation, first, second, 0), |store| {
            let level = store.nodes.level(first).min(store.nodes.level(second));
            let (first, second) = (store.nodes.cofactors(first, level), store.nodes.cofactors(second, level));
            let children = [recurse(store, first[0], second[0]), recurse(store, first[1], second[1])];
            store.branch(level, children)
        })
    }

    #[inline]
    pub fn and(&mut self, first: NodeId, second: NodeId) -> NodeId {
        match (first.min(second), first.max(second)) {
            (FALSE, _) => FALSE,
            (least, other) if least == TRUE || least == other => other,
            (first, second) => self.and_inner(first, second),
        }
    }

    fn and_inner(&mut self, first: NodeId, second: NodeId) -> NodeId {
        self.split(Operation::And, first, second, Self::and)
    }

    #[inline]
    pub fn or(&mut self, first: NodeId, second: NodeId) -> NodeId {
        match (first.min(second), first.max(second)) {
            (TRUE, _) => TRUE,
            (least, other) if least == FALSE || least == other => other,
            (first, second) => self.or_inner(first, second),
        }
    }

    fn or_inner(&mut self, first: NodeId, second: NodeId) -> NodeId {
        self.split(Operation::Or, first, second, Self::or)
    }

    pub fn and_not(&mut self, first: NodeId, second: NodeId) -> NodeId {
        if first == FALSE || second == TRUE || first == second {
            FALSE
        } else if second == FALSE {
            first
        } else {
            self.split(Operation::AndNot, first, second, Self::and_not)
        }
    }

    pub fn xor(&mut self, first: NodeId, second: NodeId) -> NodeId {
        match (first.min(second), first.max(second)) {
            (FALSE, other) => other,
            (first, second) if first == second => FALSE,
            (first, second) => self.split(Operation::Xor, first, second, Self::xor),
        }
    }

    /// Whether the conjunction can be satisfied. It builds no node, and stops at the first path that shows it.
    pub fn meets(&mut self, first: NodeId, second: NodeId) -> bool {
        let (first, second) = (first.min(second), first.max(second));
        if first <= TRUE {
            return first == TRUE;
        }
        let truth = self.cached(Key::new(Operation::Meets, first, second, 0), |store| {
            let level = store.nodes.level(first).min(store.nodes.level(second));
            let (first, second) = (store.nodes.cofactors(first, level), store.nodes.cofactors(second, level));
            if store.meets(first[0], second[0]) || store.meets(first[1], second[1]) { TRUE } else { FALSE }
        });
        truth == TRUE
    }

    pub fn choose(&mut self, condition: NodeId, then: NodeId, otherwise: NodeId) -> NodeId {
        match (condition, then, otherwise) {
            (FALSE, ..) => otherwise,
            _ if condition == TRUE || then == otherwise => then,
            (_, TRUE, _) => self.or(condition, otherwise),
            (_, FALSE, _) => self.and_not(otherwise, condition),
            (_, _, FALSE) => self.and(condition, then),
            _ => self.cached(Key::new(Operation::Choose, condition, then, otherwise.0), |store| {
                let level = store.nodes.level(condition).min(store.nodes.level(then)).min(store.nodes.level(otherwise));
                let [condition, then, otherwise] =
                    [condition, then, otherwise].map(|node| store.nodes.cofactors(node, level));
                let low = store.choose(condition[0], then[0], otherwise[0]);
                let high = store.choose(condition[1], then[1], otherwise[1]);
                store.branch(level, [low, high])
            }),
        }
    }

    /// `first & second` with the variables of the cube quantified away.
    pub fn and_exists(&mut self, first: NodeId, second: NodeId, mut cube: NodeId) -> NodeId {
        let (first, second) = (first.min(second), first.max(second));
        if first == FALSE || second == TRUE {
            return first;
        }
        let (level, mut skipped) = (self.nodes.level(first).min(self.nodes.level(second)), 0);
        while self.nodes.level(cube) < level {
            cube = self.nodes.cofactors(cube, self.nodes.level(cube))[1];
            skipped += 1;
        }
        self.count(skipped / NODES_READ_PER_STEP);
        if cube == TRUE {
            return self.and(first, second);
        }
        self.cached(Key::new(Operation::AndExists, first, second, cube.0), |store| {
            let (first, second) = (store.nodes.cofactors(first, level), store.nodes.cofactors(second, level));
            let (is_quantified, low) = (store.nodes.level(cube) == level, store.and_exists(first[0], second[0], cube));
            if is_quantified && low == TRUE {
                return TRUE;
            }
            let high = store.and_exists(first[1], second[1], cube);
            if is_quantified { store.or(low, high) } else { store.branch(level, [low, high]) }
        })
    }

    /// Puts a variable or its negation in the place of each variable down to `last`.
    pub fn substitute(
        &mut self,
        node: NodeId,
        last: Level,
        literal: &impl Fn(Level) -> (Level, bool),
        known: &mut Results,
    ) -> NodeId {
        let level = self.nodes.level(node);
        if level > last || !self.count(1) {
            return node;
        }
        if let Some(&result) = known.get(&node) {
            return result;
        }
        let ([low, high], (level, is_negated)) = (self.nodes.cofactors(node, level), literal(level));
        let (low, high) = if is_negated { (high, low) } else { (low, high) };
        let (low, high) = (self.substitute(low, last, literal, known), self.substitute(high, last, literal, known));
        let result = if level < self.nodes.level(low).min(self.nodes.level(high)) {
            self.branch(level, [low, high])
        } else {
            let variable = self.branch(level, [FALSE, TRUE]);
            self.choose(variable, high, low)
        };
        known.insert(node, result);
        result
    }

    /// What is left of the function once some levels have values.
    pub fn assign(&mut self, mut node: NodeId, value: &impl Fn(Level) -> Option<bool>, known: &mut Results) -> NodeId {
        let (mut level, mut nodes_read) = (self.nodes.level(node), 0);
        while level != BOTTOM
            && let Some(truth) = value(level)
        {
            node = self.nodes.cofactors(node, level)[usize::from(truth)];
            level = self.nodes.level(node);
            nodes_read += 1;
        }
        if !self.count(1 + nodes_read / NODES_READ_PER_STEP) || level == BOTTOM {
            return node;
        }
        if let Some(&result) = known.get(&node) {
            return result;
        }
        let [low, high] = self.nodes.cofactors(node, level);
        let children = [self.assign(low, value, known), self.assign(high, value, known)];
        let result = self.branch(level, children);
        known.insert(node, result);
        result
    }

    /// Holds for these rows, which are sorted. The last level is the least significant bit of a row.
    pub fn table(&mut self, levels: &[Level], rows: &[u64]) -> NodeId {
        if rows.is_empty() || !self.count(1) {
            return FALSE;
        }
        let Some((&level, rest)) = levels.split_first() else { return TRUE };
        let (low, high) = rows.split_at(rows.partition_point(|row| row >> rest.len() & 1 == 0));
        let children = [self.table(rest, low), self.table(rest, high)];
        self.branch(level, children)
    }
}

/// Following an edge is cheaper than a step, which also looks into a hash table.
const NODES_READ_PER_STEP: u64 = 4;
