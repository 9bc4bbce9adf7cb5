//! The nodes, as a recursive operation sees them.
//!
//! Garbage is collected only between sessions, so within one a node needs no reference count and is
//! a plain copyable value. No operation here fails: after a halt they all give meaningless results
//! at once, which [`Diagrams`](super::Diagrams) discards.

use oxidd_core::function::{BooleanFunction, BooleanFunctionQuant, Function as _};
use oxidd_core::util::{AllocResult, Own, Ref};
use oxidd_core::{HasLevel, InnerNode, LevelView, Manager as _};
use oxidd_rules_bdd::simple::BDDTerminal;
use rustc_hash::FxHashMap;

use super::bdd::{BOTTOM, Bdd, Level};
use super::cache::{Cache, Edge, Function, Halt, Manager, Operation};
use crate::base::budget::Limit;

pub type Node<'m, 'id> = Ref<'m, Edge<'id>>;

pub struct Session<'m, 'id> {
    manager: &'m Manager<'id>,
    cache: &'m Cache<'id>,
    pub none: Node<'m, 'id>,
    pub all: Node<'m, 'id>,
}

/// Gives up the reference count of an edge, and keeps the edge.
#[inline]
fn uncounted<'m, 'id>(manager: &'m Manager<'id>, edge: Own<Edge<'id>>) -> Node<'m, 'id> {
    let raw = edge.raw();
    manager.drop_edge(edge);
    // SAFETY: a node lives until a garbage collection, and none runs during a session. `Diagrams`
    // collects between sessions, and halts before the store is full enough for OxiDD to collect by itself.
    unsafe { Ref::from_raw(raw) }
}

impl<'m, 'id> Session<'m, 'id> {
    pub fn new(manager: &'m Manager<'id>) -> Self {
        let terminal = |value| uncounted(manager, manager.get_terminal(value).expect("terminals take no memory"));
        let (none, all) = (terminal(BDDTerminal::False), terminal(BDDTerminal::True));
        Self { manager, cache: Cache::of(manager), none, all }
    }

    #[inline]
    pub fn node(&self, bdd: &Bdd) -> Node<'m, 'id> {
        // SAFETY: as in `uncounted`.
        unsafe { Ref::from_raw(bdd.function.as_edge(self.manager).raw()) }
    }

    pub fn handle(&self, node: Node<'m, 'id>) -> Bdd {
        let function = Function::from_edge_ref(self.manager, node);
        Bdd { function, node: node.node_id() as u32, level: self.level(node) }
    }

    /// Counts work that does not go through the cache, and says whether the operation may go on.
    #[inline]
    pub fn count(&self, steps: u64) -> bool {
        self.cache.count(self.manager, steps)
    }

    pub fn is_halted(&self) -> bool {
        self.cache.is_halted()
    }

    #[inline]
    pub fn level(&self, node: Node<'m, 'id>) -> Level {
        match self.manager.get_node(node) {
            oxidd_core::Node::Inner(inner) => inner.level(),
            oxidd_core::Node::Terminal(_) => BOTTOM,
        }
    }

    /// The function where the level's variable is false, and where it is true. The node is not above the level.
    #[inline]
    pub fn cofactors(&self, node: Node<'m, 'id>, level: Level) -> [Node<'m, 'id>; 2] {
        match self.manager.get_node(node) {
            oxidd_core::Node::Inner(inner) if inner.level() == level => [inner.child(1), inner.child(0)],
            _ => [node, node],
        }
    }

    /// The function with these cofactors, which are below the level.
    #[inline]
    pub fn branch(&self, level: Level, [low, high]: [Node<'m, 'id>; 2]) -> Node<'m, 'id> {
        if low == high || self.is_halted() {
            return low;
        }
        let children = [self.manager.clone_edge(high), self.manager.clone_edge(low)];
        self.result(self.manager.level(level).get_or_insert(InnerNode::new(level, children)))
    }

    #[inline]
    fn result(&self, result: AllocResult<Own<Edge<'id>>>) -> Node<'m, 'id> {
        let Ok(edge) = result else {
            self.cache.halt(Halt::Limit(Limit::Memory));
            return self.none;
        };
        uncounted(self.manager, edge)
    }

    #[inline]
    pub fn recall(&self, operation: Operation, operands: &[Node<'m, 'id>], number: u32) -> Option<Node<'m, 'id>> {
        let ([edge], []) = self.cache.look_up(self.manager, operation as u8, (operands, &[number]))?;
        Some(uncounted(self.manager, edge))
    }

    #[inline]
    pub fn remember(&self, operation: Operation, operands: &[Node<'m, 'id>], number: u32, result: Node<'m, 'id>) {
        self.cache.store(self.manager, operation as u8, (operands, &[number]), (&[result], &[]));
    }

    #[inline]
    pub fn and(&self, first: Node<'m, 'id>, second: Node<'m, 'id>) -> Node<'m, 'id> {
        if second == self.all || first == self.none {
            return first;
        }
        self.result(Function::and_edge(self.manager, first, second))
    }

    #[inline]
    pub fn or(&self, first: Node<'m, 'id>, second: Node<'m, 'id>) -> Node<'m, 'id> {
        if second == self.none {
            return first;
        }
        if first == self.none {
            return second;
        }
        self.result(Function::or_edge(self.manager, first, second))
    }

    pub fn and_not(&self, first: Node<'m, 'id>, second: Node<'m, 'id>) -> Node<'m, 'id> {
        self.result(Function::imp_strict_edge(self.manager, second, first))
    }

    pub fn xor(&self, first: Node<'m, 'id>, second: Node<'m, 'id>) -> Node<'m, 'id> {
        self.result(Function::xor_edge(self.manager, first, second))
    }

    pub fn choose(&self, condition: Node<'m, 'id>, then: Node<'m, 'id>, otherwise: Node<'m, 'id>) -> Node<'m, 'id> {
        self.result(Function::ite_edge(self.manager, condition, then, otherwise))
    }

    /// `first & second` with the variables of the cube quantified away.
    pub fn and_exists(&self, first: Node<'m, 'id>, second: Node<'m, 'id>, cube: Node<'m, 'id>) -> Node<'m, 'id> {
        let and = oxidd_core::function::BooleanOperator::And;
        self.result(Function::apply_exists_edge(self.manager, and, first, second, cube))
    }

    /// The same function of other variables, which must come in the same order.
    pub fn relabel(
        &self,
        node: Node<'m, 'id>,
        new_level: &impl Fn(Level) -> Level,
        known: &mut FxHashMap<Node<'m, 'id>, Node<'m, 'id>>,
    ) -> Node<'m, 'id> {
        let level = self.level(node);
        if level == BOTTOM || !self.count(1) {
            return node;
        }
        if let Some(&result) = known.get(&node) {
            return result;
        }
        let [low, high] = self.cofactors(node, level);
        let children = [self.relabel(low, new_level, known), self.relabel(high, new_level, known)];
        let result = self.branch(new_level(level), children);
        known.insert(node, result);
        result
    }

    /// What is left of the function once some levels have values.
    pub fn assign(
        &self,
        mut node: Node<'m, 'id>,
        value: &impl Fn(Level) -> Option<bool>,
        known: &mut FxHashMap<Node<'m, 'id>, Node<'m, 'id>>,
    ) -> Node<'m, 'id> {
        const NODES_READ_PER_STEP: u64 = 8;
        let (mut level, mut nodes_read) = (self.level(node), 0);
        while level != BOTTOM
            && let Some(truth) = value(level)
        {
            node = self.cofactors(node, level)[usize::from(truth)];
            level = self.level(node);
            nodes_read += 1;
        }
        if !self.count(1 + nodes_read / NODES_READ_PER_STEP) {
            return self.none;
        }
        if level == BOTTOM {
            return node;
        }
        if let Some(&result) = known.get(&node) {
            return result;
        }
        let [low, high] = self.cofactors(node, level);
        let result = self.branch(level, [self.assign(low, value, known), self.assign(high, value, known)]);
        known.insert(node, result);
        result
    }

    /// Holds for these rows, which are sorted. The last level is the least significant bit of a row.
    pub fn table(&self, levels: &[Level], rows: &[u64]) -> Node<'m, 'id> {
        if rows.is_empty() || !self.count(1) {
            return self.none;
        }
        let Some((&level, rest)) = levels.split_first() else { return self.all };
        let (low, high) = rows.split_at(rows.partition_point(|row| row >> rest.len() & 1 == 0));
        self.branch(level, [self.table(rest, low), self.table(rest, high)])
    }
}
