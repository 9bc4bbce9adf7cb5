//! Looks for one observation that no choice of outputs gets through.
//!
//! A lost game need not have one: the filter may lose only because it cannot tell what comes next.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::keeping::is_kept;
use super::outputs::Outputs;
use crate::automata::SetId;
use crate::base::budget::Limit;
use crate::fix::knowledge::NodeId;
use crate::model::Signal;

/// About a tenth of a second. The answer only adds to an explanation.
const MOST_WORK: u64 = 10_000_000;

struct Prefix {
    real: SetId,
    /// Wherever some choice of outputs can have led the intruder.
    nodes: Vec<NodeId>,
    last: Option<(usize, Signal)>,
}

/// A shortest one, if a brief search finds any.
pub fn cornering_observation(outputs: &mut Outputs) -> Result<Option<Vec<Signal>>, Limit> {
    let budget = outputs.knowledge.budget().clone();
    Ok(budget.within(MOST_WORK, || search(outputs))?.flatten())
}

fn search(outputs: &mut Outputs) -> Result<Option<Vec<Signal>>, Limit> {
    let real = outputs.knowledge.estimate(NodeId::START);
    let mut prefixes = vec![Prefix { real, nodes: vec![NodeId::START], last: None }];
    let mut seen = FxHashSet::default();
    let mut next = 0;
    while let Some(&Prefix { real, .. }) = prefixes.get(next) {
        for step in outputs.knowledge.sets.steps(real)?.to_vec() {
            let (mut ends, mut nodes) = (BTreeSet::new(), Vec::new());
            for &node in &prefixes[next].nodes {
                let mut rank = 0;
                while let Some(end) = outputs.end(node, step.signal, rank)? {
                    ends.insert(end);
                    rank += 1;
                }
            }
            for end in ends {
                nodes.extend(is_kept(&outputs.knowledge, step.closed, end)?.then_some(end));
            }
            if nodes.is_empty() {
                let way = std::iter::successors(Some((next, step.signal)), |&(prefix, _)| prefixes[prefix].last);
                let mut observation: Vec<Signal> = way.map(|(_, signal)| signal).collect();
                observation.reverse();
                return Ok(Some(observation));
            }
            if seen.insert((step.closed, nodes.clone())) {
                prefixes.push(Prefix { real: step.closed, nodes, last: Some((next, step.signal)) });
            }
        }
        next += 1;
    }
    Ok(None)
}
