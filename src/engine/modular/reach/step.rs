//! One step of a reduction: compose two automata, hide what nobody else knows, and minimise.
//!
//! Hiding keeps the answer. The other members neither see nor block a hidden symbol, so all that
//! matters to them is which sequences of the remaining symbols are possible, and after which of
//! these the goal can be reached by hidden symbols alone. The subset construction keeps just that.

use std::rc::Rc;

use super::dfa::{Builder, Dfa, Edge, GOAL, Letter};
use super::minimise::{Minimal, trimmed};
use crate::base::rows::Rows;
use crate::engine::modular::effort::{Effort, Halt};
use crate::model::StateId;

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
const SUBSET_WORK_PER_ITEM: u64 = 200;

impl Step {
    /// `None` if the product is larger than the cap allows.
    pub fn take(operands: &Operands, effort: &mut Effort) -> Result<Option<Self>, Halt> {
        let Some(product) = effort.capped(effort.cap, |effort| product(operands, effort))? else { return Ok(None) };
        let mut is_hidden: Vec<bool> = operands.letters.iter().map(|letter| letter.is_local).collect();
        let mut projection = None;
        if is_hidden.contains(&true) {
            let cap = (SUBSET_WORK_PER_ITEM * product.size() as u64).max(effort.cap / 16);
            projection = effort.capped(cap, |effort| hide(&product, &is_hidden, effort))?;
        }
        if projection.is_none() {
            is_hidden.fill(false);
        }
        let visible = projection.as_ref().unwrap_or(&product);
        let result = if operands.has_only_goal {
            Minimal::of(&trimmed(visible), effort)?
        } else {
            Minimal::of(visible, effort)?
        };
        Ok(Some(Self { product, is_hidden, result }))
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + self.product.rows.bytes() + self.result.dfa.rows.bytes() + 9 * self.is_hidden.len()
    }
}

fn product(Operands { left, right, letters, .. }: &Operands, effort: &mut Effort) -> Result<Dfa, Halt> {
    let joint = || letters.iter().enumerate().map(|(index, joint)| (Letter::new(index), joint));
    let with_left = Rows::group(left.letters, joint().filter_map(|(id, joint)| Some((joint.left?.index(), id))));
    let only_right = joint().filter(|(_, joint)| joint.left.is_none());
    let only_right = Rows::group(right.letters, only_right.filter_map(|(id, joint)| Some((joint.right?.index(), id))));
    let mut builder = Builder::new((left.initial(), right.initial()), letters.len());
    let mut targets = Vec::new();
    while let Some((first, second)) = builder.current() {
        effort.spend(4 + left.edges(first).len() + right.edges(second).len())?;
        for edge in left.edges(first) {
            effort.spend(with_left.row(edge.letter.index()).len())?;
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
                builder.add(letter, target, 0, effort)?;
            }
        }
        builder.end_state(effort);
    }
    Ok(builder.finish(effort))
}

/// The subset construction. A set that holds the goal is the goal.
fn hide(dfa: &Dfa, is_hidden: &[bool], effort: &mut Effort) -> Result<Dfa, Halt> {
    let mut closure = Closure { dfa, is_hidden, is_member: vec![false; dfa.states()], members: Vec::new() };
    let Some(initial) = closure.of([dfa.initial()], effort)? else {
        return Ok(Dfa { rows: Rows::default(), letters: dfa.letters });
    };
    let mut builder = Builder::new(initial, dfa.letters);
    let mut edges: Vec<Edge> = Vec::new();
    while let Some(states) = builder.current() {
        edges.clear();
        edges.extend(states.iter().flat_map(|&state| dfa.edges(state)).filter(|edge| !is_hidden[edge.letter.index()]));
        effort.spend(8 + 3 * edges.len())?;
        edges.sort_unstable_by_key(|edge| edge.letter);
        for same_letter in edges.chunk_by(|first, second| first.letter == second.letter) {
            let letter = same_letter[0].letter;
            match closure.of(same_letter.iter().map(|edge| edge.target), effort)? {
                Some(target) => {
                    let bytes = size_of_val(&*target);
                    builder.add(letter, target, bytes, effort)?;
                }
                None => builder.add_goal(letter),
            }
        }
        builder.end_state(effort);
    }
    Ok(builder.finish(effort))
}

struct Closure<'a> {
    dfa: &'a Dfa,
    is_hidden: &'a [bool],
    is_member: Vec<bool>,
    members: Vec<StateId>,
}

impl Closure<'_> {
    /// These states and all that hidden letters lead to, sorted, or `None` if the goal is among them.
    fn of(
        &mut self,
        states: impl IntoIterator<Item = StateId>,
        effort: &mut Effort,
    ) -> Result<Option<Rc<[StateId]>>, Halt> {
        for state in self.members.drain(..) {
            self.is_member[state.index()] = false;
        }
        if !states.into_iter().all(|state| self.insert(state)) {
            return Ok(None);
        }
        let mut next = 0;
        while let Some(&state) = self.members.get(next) {
            effort.spend(2 + self.dfa.edges(state).len())?;
            for edge in self.dfa.edges(state) {
                if self.is_hidden[edge.letter.index()] && !self.insert(edge.target) {
                    return Ok(None);
                }
            }
            next += 1;
        }
        self.members.sort_unstable();
        Ok(Some(self.members[..].into()))
    }

    /// Says whether it is an ordinary state, and not the goal.
    fn insert(&mut self, state: StateId) -> bool {
        if state != GOAL && !std::mem::replace(&mut self.is_member[state.index()], true) {
            self.members.push(state);
        }
        state != GOAL
    }
}
