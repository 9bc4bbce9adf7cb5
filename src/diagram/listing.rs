//! A diagram copied out as plain data, for counting and for reading off its members.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::nodes::{BOTTOM, FALSE, Level, NodeId, TRUE};
use super::store::Store;

/// A node's index in a listing.
pub type Position = usize;

/// The two terminals, and then each node after its children.
pub struct Listing {
    nodes: Vec<(Level, [u32; 2])>,
    root: Position,
}

/// The share of all assignments that satisfy a function, which is often too small for a float.
#[derive(Clone, Copy)]
pub struct Density {
    /// From 1 up to 2, or else 0.
    mantissa: f64,
    exponent: i64,
}

impl Listing {
    pub const FALSE: Position = 0;
    pub const TRUE: Position = 1;

    pub(super) fn of(store: &mut Store, root: NodeId) -> Self {
        let mut listing = Self { nodes: vec![(BOTTOM, [0, 0]), (BOTTOM, [1, 1])], root: Self::FALSE };
        listing.root = listing.add(store, root, &mut FxHashMap::default()) as Position;
        listing
    }

    fn add(&mut self, store: &mut Store, node: NodeId, positions: &mut FxHashMap<NodeId, u32>) -> u32 {
        if node == FALSE || node == TRUE {
            return node.0;
        }
        if let Some(&position) = positions.get(&node) {
            return position;
        }
        if !store.count(1) {
            return 0;
        }
        let level = store.nodes.level(node);
        let [low, high] = store.nodes.cofactors(node, level);
        let children = [self.add(store, low, positions), self.add(store, high, positions)];
        let position = self.nodes.len() as u32;
        self.nodes.push((level, children));
        positions.insert(node, position);
        position
    }

    pub fn root(&self) -> Position {
        self.root
    }

    /// All but the terminals, children first.
    pub fn inner(&self) -> std::ops::Range<Position> {
        2..self.nodes.len()
    }

    pub fn level(&self, node: Position) -> Level {
        self.nodes[node].0
    }

    /// Where the node's variable is false, and where it is true.
    pub fn children(&self, node: Position) -> [Position; 2] {
        self.nodes[node].1.map(|child| child as Position)
    }

    /// The satisfying assignments of this number of variables, given how many of them are above each level.
    pub fn count(&self, variables: usize, above: impl Fn(Level) -> usize) -> BigUint {
        let rank = |node| if self.level(node) == BOTTOM { variables } else { above(self.level(node)) };
        // A count is dropped after its last use, or a long diagram would hold a square number of bits.
        let mut last_use = vec![0; self.nodes.len()];
        for node in self.inner() {
            for child in self.children(node) {
                last_use[child] = node;
            }
        }
        let mut counts = vec![BigUint::ZERO, BigUint::from(1u8)];
        for node in self.inner() {
            let [low, high] = self.children(node).map(|child| &counts[child] << (rank(child) - rank(node) - 1));
            counts.push(low + high);
            for child in self.children(node).into_iter().filter(|&child| last_use[child] == node) {
                counts[child] = BigUint::ZERO;
            }
        }
        &counts[self.root] << rank(self.root)
    }

    pub fn density(&self) -> Density {
        let mut densities = vec![Density::ZERO, Density { mantissa: 1.0, exponent: 0 }];
        for node in self.inner() {
            let [low, high] = self.children(node);
            densities.push(densities[low].mean(densities[high]));
        }
        densities[self.root]
    }

    /// A satisfying assignment with the fewest differences from the wished one. A level that it does
    /// not list may have either value. There must be such an assignment.
    pub fn nearest(&self, wish: impl Fn(Level) -> bool) -> Vec<(Level, bool)> {
        let mut distances = vec![u32::MAX, 0];
        let through = |distances: &[u32], node, value: bool| {
            distances[self.children(node)[usize::from(value)]].saturating_add((value != wish(self.level(node))).into())
        };
        for node in self.inner() {
            distances.push(through(&distances, node, false).min(through(&distances, node, true)));
        }
        self.path(|node| {
            let wished = wish(self.level(node));
            if through(&distances, node, wished) == distances[node] { wished } else { !wished }
        })
    }

    /// The first satisfying assignment, when at each level the wished value comes first.
    pub fn first(&self, wish: impl Fn(Level) -> bool) -> Vec<(Level, bool)> {
        self.path(|node| {
            let wished = wish(self.level(node));
            if self.children(node)[usize::from(wished)] == Self::FALSE { !wished } else { wished }
        })
    }

    fn path(&self, choose: impl Fn(Position) -> bool) -> Vec<(Level, bool)> {
        assert_ne!(self.root, Self::FALSE, "the function can be satisfied");
        let (mut path, mut node) = (Vec::new(), self.root);
        while node != Self::TRUE {
            let value = choose(node);
            path.push((self.level(node), value));
            node = self.children(node)[usize::from(value)];
        }
        path
    }
}

impl Density {
    const ZERO: Self = Self { mantissa: 0.0, exponent: i64::MIN / 4 };

    fn mean(self, other: Self) -> Self {
        let (large, small) = if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        let sum = large.mantissa + small.mantissa / (1u64 << (large.exponent - small.exponent).min(63)) as f64;
        if sum >= 2.0 {
            Self { mantissa: sum / 2.0, exponent: large.exponent }
        } else {
            Self { mantissa: sum, exponent: large.exponent - 1 }
        }
    }

    /// About 1024 times the binary logarithm of `self / other`, neither of which is zero. It is
    /// linear between powers of two, since `log2` does not round alike on all machines.
    pub fn log_ratio(self, other: Self) -> i64 {
        let (quotient, exponent) = (self.mantissa / other.mantissa, self.exponent - other.exponent);
        let (quotient, exponent) = if quotient < 1.0 { (quotient * 2.0, exponent - 1) } else { (quotient, exponent) };
        1024 * exponent + ((quotient - 1.0) * 1024.0).round() as i64
    }

    pub fn log(self) -> i64 {
        self.log_ratio(Self { mantissa: 1.0, exponent: 0 })
    }
}
