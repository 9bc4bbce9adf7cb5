//! A handle on one diagram.

use std::hash::{Hash, Hasher};

use super::cache::Function;

/// The place of a Boolean variable in the order. The root has the least.
pub type Level = u32;

/// The level of the two terminals.
pub const BOTTOM: Level = Level::MAX;

/// A Boolean function. Two handles from one [`Diagrams`](super::Diagrams) are equal exactly when their functions are.
#[derive(Clone)]
pub struct Bdd {
    /// Keeps the nodes from being collected.
    pub(super) function: Function,
    pub(super) node: u32,
    pub(super) level: Level,
}

/// OxiDD numbers the terminals first.
pub const FALSE: u32 = 0;
pub const TRUE: u32 = 1;

impl Bdd {
    pub fn is_false(&self) -> bool {
        self.node == FALSE
    }

    pub fn is_true(&self) -> bool {
        self.node == TRUE
    }

    /// The first level that it depends on. A constant's is greater than any.
    pub fn top(&self) -> Level {
        self.level
    }
}

impl PartialEq for Bdd {
    fn eq(&self, other: &Self) -> bool {
        self.node == other.node
    }
}

impl Eq for Bdd {}

impl Hash for Bdd {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.node.hash(state);
    }
}
