//! Supervisors and filters as automata, and how they are made small.

mod compatible;
mod transducer;

pub use transducer::{Edge, Machine, MachineState, WordId};

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::automata::{Transition, minimised};
    use crate::base::budget::Budget;
    use crate::base::rows::Rows;
    use crate::model::Signal;

    /// Several copies of a small machine, whose edges lead into any copy.
    fn redundant(random: &mut fastrand::Rng) -> (Rows<Edge>, usize) {
        let (states, copies) = (random.usize(1..8), random.usize(1..5));
        let mut small = Vec::new();
        for _ in 0..states {
            let signals: Vec<usize> = (0..3).filter(|_| random.usize(..4) > 0).collect();
            let edge = |signal| (Signal::new(signal), WordId::new(random.usize(..4) / 3), random.usize(..states));
            small.push(Vec::from_iter(signals.into_iter().map(edge)));
        }
        let mut rows = Rows::default();
        for edges in small.iter().cycle().take(states * copies) {
            rows.push(edges.iter().map(|&(sees, shows, to)| Edge {
                sees,
                shows,
                to: Some(MachineState::new(to + states * random.usize(..copies))),
            }));
        }
        (rows, states)
    }

    /// Whether the second, from its state, gives every answer that the first gives from its own.
    fn covers(first: &Rows<Edge>, second: &Rows<Edge>, start: (usize, usize)) -> bool {
        let (mut seen, mut waiting) = (BTreeSet::new(), vec![start]);
        while let Some(pair) = waiting.pop() {
            if !seen.insert(pair) {
                continue;
            }
            for edge in first.row(pair.0) {
                let Some(other) = second.row(pair.1).iter().find(|it| it.label() == edge.label()) else { return false };
                waiting.push((edge.to.unwrap().index(), other.to.unwrap().index()));
            }
        }
        true
    }

    #[test]
    fn both_ways_of_merging_keep_the_answers_and_leave_no_two_states_alike() {
        let budget = Budget::unlimited();
        for seed in 0..500 {
            let (machine, states) = redundant(&mut fastrand::Rng::with_seed(seed));
            let exact = minimised(&machine, &budget).unwrap();
            assert!(exact.len() <= states && covers(&exact, &machine, (0, 0)), "seed {seed}");
            for merged in [exact, compatible::merge(&machine, &budget).unwrap()] {
                assert!(covers(&machine, &merged, (0, 0)), "seed {seed}");
                let mut pairs = (0..merged.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
                let is_alike = |(a, b)| covers(&merged, &merged, (a, b)) && covers(&merged, &merged, (b, a));
                assert!(!pairs.any(is_alike), "seed {seed}");
            }
        }
    }
}
