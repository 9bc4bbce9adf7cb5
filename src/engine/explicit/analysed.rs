//! A graph with what has been worked out about it, shared by all searches and all checks on it.

use std::sync::OnceLock;

use crate::automata::Graph;
use crate::base::budget::{Budget, Limit, Meter};

pub struct AnalysedGraph {
    pub graph: Graph,
    reversed: OnceLock<Graph>,
    before_secret: OnceLock<Vec<u64>>,
    after_secret: OnceLock<Vec<u64>>,
    _meter: Meter,
}

impl AnalysedGraph {
    pub fn new(graph: Graph, budget: &Budget) -> Result<Self, Limit> {
        let mut meter = budget.meter();
        meter.update(2 * graph.bytes())?;
        Ok(Self {
            graph,
            reversed: OnceLock::new(),
            before_secret: OnceLock::new(),
            after_secret: OnceLock::new(),
            _meter: meter,
        })
    }

    pub fn with_reversed(graph: Graph, reversed: Graph, budget: &Budget) -> Result<Self, Limit> {
        Ok(Self { reversed: reversed.into(), ..Self::new(graph, budget)? })
    }

    /// Whether the first turns of work are likely to settle a check.
    pub fn is_small(&self) -> bool {
        self.graph.size() < 5_000
    }

    /// Whether a reduction takes milliseconds, and so is worth starting before it is known to be needed.
    pub fn is_middling(&self) -> bool {
        !self.is_small() && self.graph.size() < 500_000
    }

    pub fn reversed(&self) -> &Graph {
        self.reversed.get_or_init(|| self.graph.reversed())
    }

    /// The states that can reach a secret.
    pub fn before_secret(&self) -> &[u64] {
        self.before_secret.get_or_init(|| self.reversed().reachable_from_secrets())
    }

    /// The states that a secret can reach.
    pub fn after_secret(&self) -> &[u64] {
        self.after_secret.get_or_init(|| self.graph.reachable_from_secrets())
    }
}
