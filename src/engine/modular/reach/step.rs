//! One step of a reduction: compose two automata, hide what nobody else knows, and minimise.
//!
//! Hiding keeps the answer. The other members neither see nor block a hidden symbol, so all that
//! matters to them is which sequences of the remaining symbols are possible, and after which of
//! these the goal can be reached by hidden symbols alone. The subset construction keeps just that.

use std::rc::Rc;

use super::dfa::{Builder, Dfa, GOAL, Letter};
use super::minimal::{Minimal, trimmed};
use crate::automata::{self, Determinised, Graph};
use crate::base::budget::{Budget, Limit};
use crate::base::rows::Rows;
use crate::model::{Signal, StateId};

/// A letter of the product: what its symbols are to each of the two automata.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct JointLetter {
    pub left: Option<Letter>,
    pub right: Option<Letter>,
    /// No other member knows its symbols.
    pub is_local: bool,
}

/// All that a step depends on. It names no symbol, so replicas share their steps.
#[derive(PartialEq, Eq, Hash)]
pub struct Operands {
    pub left: Rc<Dfa>,
    pub right: Rc<Dfa>,
    pub letters: Vec<JointLetter>,
    /// No other member has a goal, so a state that cannot reach this one is of no use.
    pub has_only_goal: bool,
}

pub struct Step {
    /// Over the joint letters.
    pub product: Dfa,
    pub is_hidden: Vec<bool>,
    pub result: Minimal,
}

/// The subset construction may take this much work for each state and transition of the product,
/// or a small part of the cap if that is more. Beyond that, hiding makes the automaton larger.
const SUBSET_WORK_PER_ITEM: u64 = 400;

impl Step {
    /// `None` if the product is larger than the cap allows.
    pub fn take(operands: &Operands, cap: u64, budget: &Budget) -> Result<Option<Self>, Limit> {
        let Some(product) = budget.within(cap, || product(operands, budget))? else { return Ok(None) };
        let mut is_hidden: Vec<bool> = operands.letters.iter().map(|letter| letter.is_local).collect();
        let mut projection = None;
        if is_hidden.contains(&true) {
            let cap = (SUBSET_WORK_PER_ITEM * product.size() as u64).max(cap / 16);
            projection = budget.within(cap, || hide(&product, &is_hidden, budget))?;
        }
        if projection.is_none() {
            is_hidden.fill(false);
        }
        let visible = projection.as_ref().unwrap_or(&product);
        let result = if operands.has_only_goal {
            Minimal::of(&trimmed(visible, budget)?, budget)?
        } else {
            Minimal::of(visible, budget)?
        };
        Ok(Some(Self { product, is_hidden, result }))
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + self.product.rows.bytes() + self.result.dfa.rows.bytes() + 9 * self.is_hidden.len()
    }
}

fn product(Operands { left, right, letters, .. }: &Operands, budget: &Budget) -> Result<Dfa, Limit> {
    let joint = || letters.iter().enumerate().map(|(index, joint)| (Letter::new(index), joint));
    let with_left = Rows::group(left.letters, joint().filter_map(|(id, joint)| Some((joint.left?.index(), id))));
    let only_right = joint().filter(|(_, joint)| joint.left.is_none());
    let only_right = Rows::group(right.letters, only_right.filter_map(|(id, joint)| Some((joint.right?.index(), id))));
    let mut builder = Builder::new((left.initial(), right.initial()), letters.len(), budget);
    let mut targets = Vec::new();
    while let Some((first, second)) = builder.current() {
        budget.spend((4 + left.edges(first).len() + right.edges(second).len()) as u64)?;
        for edge in left.edges(first) {
            budget.spend(with_left.row(edge.letter.index()).len() as u64)?;
            for &id in with_left.row(edge.letter.index()) {
                let other = letters[id.index()].right.map_or(Some(second), |letter| right.after(second, letter));
                targets.extend(other.map(|other| (id, (edge.target, other))));
            }
        }
        for edge in right.edges(second) {
            targets.extend(only_right.row(edge.letter.index()).iter().map(|&id| (id, (first, edge.target))));
        }
        for (letter, target) in targets.drain(..) {
            if target.0 == GOAL || target.1 == GOAL {
                builder.add_goal(letter);
            } else {
                builder.add(letter, target);
            }
        }
        builder.end_state()?;
    }
    Ok(builder.finish())
}

/// The subset construction. A set that holds the goal is the goal.
fn hide(dfa: &Dfa, is_hidden: &[bool], budget: &Budget) -> Result<Dfa, Limit> {
    let (goal, mut observed, mut hidden) = (StateId::new(dfa.states()), Rows::default(), Rows::default());
    for state in 0..=dfa.states() {
        for edge in if state == goal.index() { &[] } else { dfa.rows.row(state) } {
            if is_hidden[edge.letter.index()] {
                hidden.add(edge.target.min(goal));
            } else {
                observed
                    .add(automata::Edge { signal: Signal::new(edge.letter.index()), target: edge.target.min(goal) });
            }
        }
        observed.end_row();
        hidden.end_row();
    }
    let graph = Graph::without_secret(observed, hidden, vec![StateId::new(0)], dfa.letters);
    let (mut sets, mut steps) = (Determinised::new(&graph, budget), Vec::new());
    let initial = sets.start()?.closed;
    if sets.set(initial).contains(goal) {
        return Ok(Dfa { rows: Rows::default(), letters: dfa.letters });
    }
    let mut builder = Builder::new(initial, dfa.letters, budget);
    while let Some(set) = builder.current() {
        sets.steps(set)?.clone_into(&mut steps);
        for step in &steps {
            let letter = Letter::new(step.signal.index());
            if sets.set(step.closed).contains(goal) {
                builder.add_goal(letter)
            } else {
                builder.add(letter, step.closed)
            }
        }
        builder.end_state()?;
    }
    Ok(builder.finish())
}
