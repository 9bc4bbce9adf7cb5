//! A graph with what has been worked out about it, shared by all searches and all checks on it.

use std::sync::OnceLock;

use super::graph::Graph;
use crate::budget::{Budget, Limit, Meter};

pub struct Atlas {
    pub graph: Graph,
    reversed: OnceLock<Graph>,
    upstream: OnceLock<Vec<u64>>,
    downstream: OnceLock<Vec<u64>>,
    _meter: Meter,
}

impl Atlas {
    pub fn new(graph: Graph, budget: &Budget) -> Result<Self, Limit> {
        let mut meter = budget.meter();
        meter.update(2 * graph.bytes())?;
        Ok(Self {
            graph,
            reversed: OnceLock::new(),
            upstream: OnceLock::new(),
            downstream: OnceLock::new(),
            _meter: meter,
        })
    }

    pub fn reversed(&self) -> &Graph {
        self.reversed.get_or_init(|| self.graph.reversed())
    }

    /// The states that can reach a secret.
    pub fn upstream(&self) -> &[u64] {
        self.upstream.get_or_init(|| self.reversed().downstream_of_secrets())
    }

    /// The states that a secret can reach.
    pub fn downstream(&self) -> &[u64] {
        self.downstream.get_or_init(|| self.graph.downstream_of_secrets())
    }
}
