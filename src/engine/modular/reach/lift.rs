//! Undoes the steps of a reduction, last to first, putting the hidden symbols back into a word.
//!
//! Invariant: no member blocks the word before its own goal, and some member gets to its goal.
//! A step's hidden symbols were known to no other member, so they may go anywhere between the
//! two visible symbols of that step that they belong between.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::dfa::{GOAL, Letter};
use super::member::Symbol;
use super::step::Step;
use super::word::{Place, Word};
use crate::base::budget::{Budget, Limit};
use crate::model::StateId;

/// A step as it was taken.
pub struct Record {
    pub step: Rc<Step>,
    /// The symbols of both operands, with their joint letters.
    pub alphabet: Vec<(Symbol, Letter)>,
}

/// The word for the members that the reduction began with. A hidden symbol goes as early as it can,
/// unless it is `first_late` or above, or follows such a one: then it goes as late as it can.
pub fn lift(records: &[Record], first_late: Symbol, budget: &Budget) -> Result<Vec<Symbol>, Limit> {
    let mut word = Word::new(budget);
    for Record { step, alphabet } in records.iter().rev() {
        let mut visible = word.occurrences(alphabet);
        budget.spend((20 + alphabet.len() + 4 * visible.len()) as u64)?;
        let length_to_goal = length_to_goal(step, &visible);
        if let Some(length) = length_to_goal {
            visible.truncate(length);
            word.cut_after(visible.last().map_or(Word::START, |&(place, _)| place));
        }
        let mut symbol_of = vec![Symbol::default(); step.is_hidden.len()];
        for &(symbol, letter) in alphabet.iter().rev() {
            symbol_of[letter.index()] = symbol;
        }
        let insertions = hidden_letters(step, &visible, length_to_goal.is_some(), budget)?;
        for gap in insertions.chunk_by(|first, second| first.0 == second.0) {
            let visible_before = gap[0].0;
            let symbols: Vec<Symbol> = gap.iter().map(|(_, letter)| symbol_of[letter.index()]).collect();
            let (early, late) = symbols.split_at(symbols.iter().take_while(|&&symbol| symbol < first_late).count());
            let previous = visible_before.checked_sub(1).map_or(Word::START, |index| visible[index].0);
            word.insert_after(previous, early)?;
            word.insert_before(visible.get(visible_before).map_or(Word::END, |&(place, _)| place), late)?;
        }
    }
    Ok(word.symbols())
}

/// How many of the visible letters take the step's result to its goal, if they do.
fn length_to_goal(step: &Step, visible: &[(Place, Letter)]) -> Option<usize> {
    let (dfa, mut length) = (&step.result.dfa, 0);
    let mut state = dfa.initial();
    while state != GOAL {
        if let Some(letter) = step.result.letters[visible.get(length)?.1.index()] {
            state = dfa.after(state, letter).expect("no member blocks the word");
        }
        length += 1;
    }
    Some(length)
}

/// The fewest hidden letters with which the product follows the visible ones, each with the number
/// of visible letters before it.
fn hidden_letters(
    step: &Step,
    visible: &[(Place, Letter)],
    must_reach_goal: bool,
    budget: &Budget,
) -> Result<Vec<(usize, Letter)>, Limit> {
    type Position = (usize, StateId);
    let mut parents: FxHashMap<Position, Option<(Position, Letter)>> = FxHashMap::default();
    let mut waiting = VecDeque::from([((0, step.product.initial()), None)]);
    let mut node = loop {
        let (node, parent) = waiting.pop_front().expect("the product can do what its projection can");
        let (length, state) = node;
        if parents.contains_key(&node) {
            continue;
        }
        parents.insert(node, parent);
        if state == GOAL || length == visible.len() && !must_reach_goal {
            break node;
        }
        budget.spend((10 + step.product.edges(state).len()) as u64)?;
        for edge in step.product.edges(state) {
            if step.is_hidden[edge.letter.index()] {
                waiting.push_back(((length, edge.target), Some((node, edge.letter))));
            } else if visible.get(length).is_some_and(|&(_, letter)| letter == edge.letter) {
                waiting.push_front(((length + 1, edge.target), Some((node, edge.letter))));
            }
        }
    };
    let mut insertions = Vec::new();
    while let Some((parent, letter)) = parents[&node] {
        if step.is_hidden[letter.index()] {
            insertions.push((parent.0, letter));
        }
        node = parent;
    }
    insertions.reverse();
    Ok(insertions)
}
