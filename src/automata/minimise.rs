//! The smallest deterministic automaton that behaves like a given one, by Hopcroft's algorithm.
//!
//! States start in one block. Each block in turn splits the others by which of their states have a
//! transition with some label into it. The smaller half of a split gets a turn of its own, so the
//! cost is m log n for m transitions and n states.

use std::ops::Range;

use crate::base::budget::{Budget, Limit};
use crate::base::rows::Rows;
use crate::model::StateId;

/// A transition of a deterministic automaton, which is given as a row for each state and starts in state 0.
pub trait Transition: Copy {
    /// No two transitions of a state have the same.
    type Label: Copy + Default + Ord;

    fn label(self) -> Self::Label;

    /// `None` for an end that has no row, such as a goal.
    fn target(self) -> Option<usize>;

    fn with_target(self, target: usize) -> Self;
}

/// The result is numbered breadth first, so automata that behave alike come out equal.
pub fn minimised<T: Transition>(rows: &Rows<T>, budget: &Budget) -> Result<Rows<T>, Limit> {
    let end = rows.len();
    if end == 0 {
        return Ok(Rows::default());
    }
    let reversed = rows.entries().map(|(source, step)| (step.target().unwrap_or(end), (step.label(), source as u32)));
    let incoming = Rows::group(end + 1, reversed);
    let mut partition = Partition::new(end);
    let (mut sources, mut splitter) = (Vec::new(), 0);
    while let Some(block) = partition.blocks.get(splitter) {
        sources.clear();
        for &state in &partition.states[block.range.clone()] {
            sources.extend_from_slice(incoming.row(state));
        }
        budget.spend(8 + 3 * sources.len() as u64)?;
        sources.sort_unstable_by_key(|&(label, _)| label);
        for same_label in sources.chunk_by(|first, second| first.0 == second.0) {
            partition.split(same_label.iter().map(|&(_, source)| source as usize));
        }
        splitter += 1;
    }
    let member = |block: usize| partition.states[partition.blocks[block].range.start];
    Ok(quotient(|state| partition.block_of[state], |block| rows.row(member(block))))
}

/// The reachable part of the automaton whose states are classes of another's.
pub fn quotient<'a, T: Transition + 'a>(
    class_of: impl Fn(usize) -> usize,
    transitions_of: impl Fn(usize) -> &'a [T],
) -> Rows<T> {
    let (mut numbering, mut rows) = (Numbering::starting_at(class_of(0)), Rows::default());
    while let Some(&class) = numbering.order.get(rows.len()) {
        rows.push(transitions_of(class).iter().map(|&step| match step.target() {
            Some(target) => step.with_target(numbering.number(class_of(target))),
            None => step,
        }));
    }
    rows
}

/// For each state, whether the transitions lead from it to one of the goals.
pub fn coreachable(successors: &Rows<StateId>, goals: Vec<StateId>, budget: &Budget) -> Result<Vec<bool>, Limit> {
    let predecessors = successors.transposed(StateId::index, |source, _| StateId::new(source));
    let (mut is_coreachable, mut waiting) = (vec![false; successors.len()], goals);
    while let Some(state) = waiting.pop() {
        if !std::mem::replace(&mut is_coreachable[state.index()], true) {
            budget.spend(1 + predecessors.row(state.index()).len() as u64)?;
            waiting.extend(predecessors.row(state.index()));
        }
    }
    Ok(is_coreachable)
}

/// Numbers indexes in the order in which they are met, which makes a walk over them breadth first.
pub struct Numbering {
    numbers: Vec<Option<u32>>,
    pub order: Vec<usize>,
}

impl Numbering {
    pub fn starting_at(first: usize) -> Self {
        let mut numbering = Self { numbers: Vec::new(), order: Vec::new() };
        numbering.number(first);
        numbering
    }

    pub fn number(&mut self, index: usize) -> usize {
        if index >= self.numbers.len() {
            self.numbers.resize(2 * index + 1, None);
        }
        *self.numbers[index].get_or_insert_with(|| {
            self.order.push(index);
            self.order.len() as u32 - 1
        }) as usize
    }
}

struct Partition {
    /// The states of a block lie together, with the marked ones first.
    states: Vec<usize>,
    position_of: Vec<usize>,
    block_of: Vec<usize>,
    blocks: Vec<Block>,
    /// The blocks that have marked states.
    touched: Vec<usize>,
}

struct Block {
    range: Range<usize>,
    /// The number of its states that are about to be split off.
    marked: usize,
}

impl Partition {
    /// One block of all states, and one of the end. A missing transition leads to a third, which
    /// can be left out, since one of the first blocks needs no turn.
    fn new(states: usize) -> Self {
        Self {
            states: (0..=states).collect(),
            position_of: (0..=states).collect(),
            block_of: (0..=states).map(|state| usize::from(state == states)).collect(),
            blocks: vec![Block { range: 0..states, marked: 0 }, Block { range: states..states + 1, marked: 0 }],
            touched: Vec::new(),
        }
    }

    /// Parts these states, which are distinct, from the rest of their blocks. The smaller half is the new block.
    fn split(&mut self, states: impl Iterator<Item = usize>) {
        for state in states {
            let block = &mut self.blocks[self.block_of[state]];
            if block.marked == 0 {
                self.touched.push(self.block_of[state]);
            }
            let (from, to) = (self.position_of[state], block.range.start + block.marked);
            block.marked += 1;
            self.states.swap(from, to);
            self.position_of[self.states[from]] = from;
            self.position_of[state] = to;
        }
        while let Some(touched) = self.touched.pop() {
            let block = &mut self.blocks[touched];
            let middle = block.range.start + std::mem::take(&mut block.marked);
            let (mut smaller, mut larger) = (block.range.start..middle, middle..block.range.end);
            if smaller.len() > larger.len() {
                std::mem::swap(&mut smaller, &mut larger);
            }
            if !smaller.is_empty() {
                block.range = larger;
                for &state in &self.states[smaller.clone()] {
                    self.block_of[state] = self.blocks.len();
                }
                self.blocks.push(Block { range: smaller, marked: 0 });
            }
        }
    }
}
