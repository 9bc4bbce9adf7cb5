//! The smallest automaton with the same words and the same goal, over the fewest letters.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::dfa::{Dfa, Edge, Letter};
use crate::automata::{coreachable, minimised};
use crate::base::budget::{Budget, Limit};
use crate::base::rows::Rows;
use crate::model::StateId;

pub struct Minimal {
    pub dfa: Rc<Dfa>,
    /// What has become of each letter. One that loops on every state constrains nothing, and is gone.
    pub letters: Vec<Option<Letter>>,
    /// The letter that labels no transition, if there is one.
    pub blocked: Option<Letter>,
}

impl Minimal {
    pub fn of(dfa: &Dfa, budget: &Budget) -> Result<Self, Limit> {
        let merged = Dfa { rows: minimised(&dfa.rows, budget)?, letters: dfa.letters };
        budget.spend((4 * (merged.size() + merged.letters)) as u64)?;
        Ok(merge_letters(&merged))
    }
}

/// The automaton without the transitions to states from which the goal cannot be reached.
pub fn trimmed(dfa: &Dfa, budget: &Budget) -> Result<Dfa, Limit> {
    let (goal, mut successors, mut rows) = (StateId::new(dfa.states()), Rows::default(), Rows::default());
    for state in 0..dfa.states() {
        successors.push(dfa.rows.row(state).iter().map(|edge| edge.target.min(goal)));
    }
    successors.end_row();
    let is_useful = coreachable(&successors, vec![goal], budget)?;
    for state in 0..dfa.states() {
        rows.push(dfa.rows.row(state).iter().copied().filter(|edge| is_useful[edge.target.min(goal).index()]));
    }
    Ok(Dfa { rows, letters: dfa.letters })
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
