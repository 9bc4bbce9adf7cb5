//! A handle on one diagram.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::nodes::{FALSE, Level, NodeId, TRUE};

/// A Boolean function. Two handles from one [`Diagrams`](super::Diagrams) are equal exactly when their functions are.
#[derive(Clone)]
pub struct Bdd {
    pub(super) node: NodeId,
    pub(super) level: Level,
    /// Shared with the store, which keeps the nodes for as long as a handle has it. A constant needs none.
    pub(super) _root: Option<Arc<NodeId>>,
}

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
