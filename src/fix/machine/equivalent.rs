//! Merges states that behave alike, by Hopcroft's algorithm, in O(m log n).

use std::ops::Range;

use super::transducer::{Edge, quotient};
use crate::base::budget::{Budget, Limit};
use crate::base::rows::Rows;
use crate::model::Signal;

pub fn merge(edges: &Rows<Edge>, budget: &Budget) -> Result<Rows<Edge>, Limit> {
    let incoming = edges.entries().filter_map(|(from, edge)| Some((edge.to?.index(), (edge.sees, from))));
    let incoming = Rows::group(edges.len(), incoming);
    let mut partition = Partition::by_labels(edges);
    let mut sources: Vec<(Signal, usize)> = Vec::new();
    // A block that splits keeps its number and its turn, and the smaller part is added at the end.
    let mut splitter = 0;
    while let Some(block) = partition.blocks.get(splitter) {
        budget.check_time()?;
        sources.clear();
        sources.extend(partition.states[block.range.clone()].iter().flat_map(|&state| incoming.row(state)));
        sources.sort_unstable();
        for alike in sources.chunk_by(|a, b| a.0 == b.0) {
            partition.split_off(alike.iter().map(|&(_, source)| source));
        }
        splitter += 1;
    }
    let member = |block: usize| partition.states[partition.blocks[block].range.start];
    Ok(quotient(|state| partition.block_of[state], |block| edges.row(member(block))))
}

struct Partition {
    /// Block by block.
    states: Vec<usize>,
    position_of: Vec<usize>,
    block_of: Vec<usize>,
    blocks: Vec<Block>,
}

struct Block {
    range: Range<usize>,
    /// So many states at its start are about to be split off.
    marked: usize,
}

impl Partition {
    fn by_labels(edges: &Rows<Edge>) -> Self {
        let labels = |state: usize| edges.row(state).iter().map(Edge::label);
        let mut states: Vec<usize> = (0..edges.len()).collect();
        states.sort_by(|&a, &b| labels(a).cmp(labels(b)));
        let (mut position_of, mut block_of) = (vec![0; states.len()], vec![0; states.len()]);
        let (mut blocks, mut start) = (Vec::new(), 0);
        for alike in states.chunk_by(|&a, &b| labels(a).eq(labels(b))) {
            for (position, &state) in (start..).zip(alike) {
                (position_of[state], block_of[state]) = (position, blocks.len());
            }
            blocks.push(Block { range: start..start + alike.len(), marked: 0 });
            start += alike.len();
        }
        Self { states, position_of, block_of, blocks }
    }

    /// Parts these states, which are distinct, from the others of their blocks.
    fn split_off(&mut self, states: impl Iterator<Item = usize>) {
        let mut touched = Vec::new();
        for state in states {
            let block = &mut self.blocks[self.block_of[state]];
            if block.marked == 0 {
                touched.push(self.block_of[state]);
            }
            let (from, to) = (self.position_of[state], block.range.start + block.marked);
            block.marked += 1;
            self.states.swap(from, to);
            (self.position_of[self.states[from]], self.position_of[state]) = (from, to);
        }
        for number in touched {
            let block = &mut self.blocks[number];
            let middle = block.range.start + std::mem::take(&mut block.marked);
            let mut parts = [block.range.start..middle, middle..block.range.end];
            parts.sort_by_key(Range::len);
            let [smaller, larger] = parts;
            if smaller.is_empty() {
                continue;
            }
            block.range = larger;
            for &state in &self.states[smaller.clone()] {
                self.block_of[state] = self.blocks.len();
            }
            self.blocks.push(Block { range: smaller, marked: 0 });
        }
    }
}
