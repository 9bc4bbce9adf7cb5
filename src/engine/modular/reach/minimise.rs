//! The smallest automaton with the same words and the same goal, over the fewest letters.
//!
//! States are merged by Hopcroft's refinement, in time m log n for m transitions and n states.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::dfa::{Dfa, Edge, GOAL, Letter};
use crate::base::rows::Rows;
use crate::engine::modular::effort::{Effort, Halt};
use crate::model::StateId;

pub struct Minimal {
    pub dfa: Rc<Dfa>,
    /// What has become of each letter. One that loops on every state constrains nothing, and is gone.
    pub letters: Vec<Option<Letter>>,
    /// The letter that labels no transition, if there is one.
    pub blocked: Option<Letter>,
}

impl Minimal {
    pub fn of(dfa: &Dfa, effort: &mut Effort) -> Result<Self, Halt> {
        let merged = merge_states(dfa, effort)?;
        effort.spend(4 * (merged.size() + merged.letters))?;
        Ok(merge_letters(&merged))
    }
}

/// For each state, and last for the goal, the transitions into it, with their sources as targets.
fn reversed(dfa: &Dfa) -> Rows<Edge> {
    let goal = dfa.states();
    let entries = dfa.rows.entries();
    let turned =
        entries.map(|(source, edge)| (edge.target.index().min(goal), Edge { target: StateId::new(source), ..*edge }));
    Rows::group(goal + 1, turned)
}

/// The automaton without the transitions to states from which the goal cannot be reached.
pub fn trimmed(dfa: &Dfa) -> Dfa {
    let (incoming, goal) = (reversed(dfa), dfa.states());
    let (mut is_useful, mut waiting) = (vec![false; goal + 1], vec![goal]);
    is_useful[goal] = true;
    while let Some(state) = waiting.pop() {
        for edge in incoming.row(state) {
            if !std::mem::replace(&mut is_useful[edge.target.index()], true) {
                waiting.push(edge.target.index());
            }
        }
    }
    let mut rows = Rows::default();
    for state in 0..goal {
        rows.push(dfa.rows.row(state).iter().copied().filter(|edge| is_useful[edge.target.index().min(goal)]));
    }
    Dfa { rows, letters: dfa.letters }
}

/// The result is numbered breadth first, so replicas come out equal, and unreachable states go.
fn merge_states(dfa: &Dfa, effort: &mut Effort) -> Result<Dfa, Halt> {
    if dfa.states() == 0 {
        return Ok(dfa.clone());
    }
    let partition = equivalent_states(dfa, effort)?;
    let mut numbers = vec![None; partition.blocks.len()];
    let (mut representatives, mut rows) = (vec![StateId::new(0)], Rows::default());
    numbers[partition.block_of[0]] = Some(StateId::new(0));
    while let Some(&state) = representatives.get(rows.len()) {
        for &Edge { letter, mut target } in dfa.edges(state) {
            if target != GOAL {
                target = *numbers[partition.block_of[target.index()]].get_or_insert_with(|| {
                    representatives.push(target);
                    StateId::new(representatives.len() - 1)
                });
            }
            rows.add(Edge { letter, target });
        }
        rows.end_row();
    }
    Ok(Dfa { rows, letters: dfa.letters })
}

/// Missing transitions lead to an unseen sink. It is the one first block that need not split others.
fn equivalent_states(dfa: &Dfa, effort: &mut Effort) -> Result<Partition, Halt> {
    let incoming = reversed(dfa);
    let mut partition = Partition::new(dfa.states());
    let (mut edges, mut splitter) = (Vec::new(), 0);
    while let Some(block) = partition.blocks.get(splitter) {
        edges.clear();
        for &state in &partition.states[block.range.clone()] {
            edges.extend_from_slice(incoming.row(state));
        }
        effort.spend(8 + 3 * edges.len())?;
        edges.sort_unstable_by_key(|edge| edge.letter);
        for same_letter in edges.chunk_by(|first, second| first.letter == second.letter) {
            partition.split(same_letter.iter().map(|edge| edge.target.index()));
        }
        splitter += 1;
    }
    Ok(partition)
}

struct Partition {
    /// The states of a block lie together, with the marked ones first.
    states: Vec<usize>,
    positions: Vec<usize>,
    block_of: Vec<usize>,
    blocks: Vec<Block>,
    touched: Vec<usize>,
}

struct Block {
    range: Range<usize>,
    marked: usize,
}

impl Partition {
    /// One block of so many states, and one of the goal.
    fn new(states: usize) -> Self {
        Self {
            states: (0..=states).collect(),
            positions: (0..=states).collect(),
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
            let (from, to) = (self.positions[state], block.range.start + block.marked);
            block.marked += 1;
            self.states.swap(from, to);
            self.positions[self.states[from]] = from;
            self.positions[state] = to;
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

fn merge_letters(dfa: &Dfa) -> Minimal {
    let entries = dfa.rows.entries().map(|(source, edge)| (edge.letter.index(), (StateId::new(source), edge.target)));
    let columns = Rows::group(dfa.letters, entries);
    let mut kept: FxHashMap<&[(StateId, StateId)], Letter> = FxHashMap::default();
    let (mut letters, mut edges) = (Vec::with_capacity(dfa.letters), Vec::new());
    for column in (0..dfa.letters).map(|letter| columns.row(letter)) {
        if column.len() == dfa.states() && column.iter().all(|(source, target)| source == target) {
            letters.push(None);
            continue;
        }
        let fresh = Letter::new(kept.len());
        let letter = *kept.entry(column).or_insert(fresh);
        if letter == fresh {
            edges.extend(column.iter().map(|&(source, target)| (source.index(), Edge { letter, target })));
        }
        letters.push(Some(letter));
    }
    let dfa = Dfa { rows: Rows::group(dfa.states(), edges.into_iter()), letters: kept.len() };
    Minimal { dfa: dfa.into(), letters, blocked: kept.get(&[][..]).copied() }
}
