//! The strongly connected components of a graph, by Tarjan's algorithm without recursion.

use super::budget::{Budget, Limit};
use super::rows::Rows;

const UNVISITED: u32 = 0;
/// Greater than any visit's number, so that an edge into a finished component changes nothing.
const FINISHED: u32 = u32::MAX;

/// The components of a graph on the nodes `0..nodes`. Each comes after all others that it leads to.
pub fn strong_components<I: Iterator<Item = usize>>(
    nodes: usize,
    successors: impl Fn(usize) -> I,
    budget: &Budget,
) -> Result<Rows<u32>, Limit> {
    let mut components = Rows::with_capacity(nodes, nodes);
    // For each node, the earliest visit that it is known to lead back to. A visit's number is its height on `open`.
    let mut earliest = vec![UNVISITED; nodes];
    let mut open: Vec<u32> = Vec::new();
    let mut path: Vec<(usize, u32, I)> = Vec::new();
    for root in 0..nodes {
        let mut to_visit = (earliest[root] == UNVISITED).then_some(root);
        loop {
            if let Some(node) = to_visit.take() {
                open.push(node as u32);
                earliest[node] = open.len() as u32;
                path.push((node, open.len() as u32, successors(node)));
            }
            let Some((node, visit, unexplored)) = path.last_mut() else { break };
            let (node, visit) = (*node, *visit);
            let mut edges = 0;
            for successor in unexplored {
                edges += 1;
                if earliest[successor] == UNVISITED {
                    to_visit = Some(successor);
                    break;
                }
                earliest[node] = earliest[node].min(earliest[successor]);
            }
            budget.spend(1 + edges)?;
            if to_visit.is_some() {
                continue;
            }
            path.pop();
            if earliest[node] == visit {
                for member in open.drain(visit as usize - 1..) {
                    earliest[member as usize] = FINISHED;
                    components.add(member);
                }
                components.end_row();
            } else if let Some(&(parent, ..)) = path.last() {
                earliest[parent] = earliest[parent].min(earliest[node]);
            }
        }
    }
    Ok(components)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nodes_share_a_component_when_they_reach_each_other_and_else_the_target_comes_first() {
        const NODES: usize = 9;
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut targets = |_| (0..random.usize(0..3)).map(|_| random.usize(0..NODES)).collect();
            let edges: Vec<Vec<usize>> = (0..NODES).map(&mut targets).collect();
            let mut reaches: Vec<u32> = (0..NODES).map(|node| 1 << node).collect();
            for node in (0..NODES).cycle().take(NODES * NODES) {
                reaches[node] = edges[node].iter().fold(reaches[node], |all, &target| all | reaches[target]);
            }
            let components =
                strong_components(NODES, |node| edges[node].iter().copied(), &Budget::unlimited()).unwrap();
            assert_eq!(components.items().len(), NODES);
            for (own, &first) in components.entries() {
                for (other, &second) in components.entries() {
                    let (forth, back) = (reaches[first as usize] >> second & 1, reaches[second as usize] >> first & 1);
                    assert_eq!(own == other, forth == 1 && back == 1, "seed {seed}");
                    assert!(forth == 0 || other <= own, "seed {seed}");
                }
            }
        }
    }
}
