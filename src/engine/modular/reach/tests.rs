//! The reduction against a search of the whole product.

use std::collections::BTreeSet;

use super::{Dfa, GOAL, Letter, Member, Reach, Reducer, Symbol};
use crate::base::budget::Budget;
use crate::model::StateId;

fn random_member(random: &mut fastrand::Rng, symbols: usize) -> Member {
    let (states, letters, has_goal) = (random.usize(1..=4), random.usize(1..=4), random.bool());
    let mut rows = vec![Vec::new(); states];
    for (state, row) in rows.iter_mut().enumerate() {
        // One letter leads on to the next state, so that all are reachable.
        let onward = random.usize(..letters);
        for letter in 0..letters {
            let target = match random.usize(..8) {
                _ if letter == onward && state + 1 < states => StateId::new(state + 1),
                0..=3 => continue,
                4 | 5 if has_goal && state + 1 == states => GOAL,
                _ => StateId::new(random.usize(..states)),
            };
            row.push((Letter::new(letter), target));
        }
    }
    let known: BTreeSet<usize> = (0..random.usize(2..=5)).map(|_| random.usize(..symbols)).collect();
    let alphabet = known.into_iter().map(|symbol| (Symbol::new(symbol), Letter::new(random.usize(..letters))));
    Member::new(Dfa::new(letters, rows).into(), alphabet)
}

fn after(members: &[Member], states: &[StateId], symbol: Symbol) -> Option<Vec<StateId>> {
    let step = |(member, &state): (&Member, &StateId)| match member.letter(symbol) {
        Some(letter) => member.dfa.after(state, letter),
        None => Some(state),
    };
    members.iter().zip(states).map(step).collect()
}

fn reaches_goal(members: &[Member], symbols: usize) -> bool {
    let (mut seen, mut waiting) = (BTreeSet::new(), vec![vec![StateId::new(0); members.len()]]);
    while let Some(states) = waiting.pop() {
        if states.contains(&GOAL) {
            return true;
        }
        if seen.insert(states.clone()) {
            waiting.extend((0..symbols).filter_map(|symbol| after(members, &states, Symbol::new(symbol))));
        }
    }
    false
}

fn leads_to_goal(members: &[Member], word: &[Symbol]) -> bool {
    let mut states = vec![StateId::new(0); members.len()];
    for &symbol in word {
        match after(members, &states, symbol) {
            Some(next) if next.contains(&GOAL) => return true,
            Some(next) => states = next,
            None => return false,
        }
    }
    false
}

#[test]
fn the_reduction_agrees_with_the_whole_product() {
    let (mut reducer, mut verdicts) = (Reducer::new(&Budget::unlimited()), [0, 0]);
    for seed in 0..3000 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let symbols = random.usize(3..=12);
        let members: Vec<Member> = (0..random.usize(1..=6)).map(|_| random_member(random, symbols)).collect();
        let expected = reaches_goal(&members, symbols);
        verdicts[usize::from(expected)] += 1;
        match reducer.solve(members.clone(), Symbol::new(6)).unwrap() {
            Reach::Unreachable => assert!(!expected, "seed {seed}"),
            Reach::Reached(word) => assert!(leads_to_goal(&members, &word), "seed {seed}"),
            Reach::Stuck => panic!("seed {seed} is stuck without a cap"),
        }
    }
    assert!(verdicts.iter().all(|&count| count > 500), "too few of one verdict: {verdicts:?}");
}
