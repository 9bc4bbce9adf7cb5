//! Holds a bound on the delay against the signals of all clusters.
//!
//! A signal that a counter counts cannot be hidden until the very end, so a counter that counted them all
//! would undo the method. Each counts only those that have made a candidate too late. Counting too few
//! lets every leak through, and a candidate's true delay is known, so no verdict can be wrong for it.

use std::collections::BTreeSet;

use super::observer::Mark;
use super::reach::{Dfa, Letter, Member, Symbol};
use crate::model::{Signal, StateId};

pub struct DelayCounter {
    pub marks: Vec<(Symbol, Mark)>,
    pub signals: BTreeSet<Signal>,
}

impl DelayCounter {
    /// An automaton that allows one mark, and then as many signals as a delay of at most `bound` does.
    pub fn member(&self, bound: usize) -> Member {
        let (signal, letter) = (Letter::new(0), |mark: Mark| Letter::new(1 + mark as usize));
        let (unmarked, with_left) = (StateId::new(1), |signals: usize| StateId::new(2 + signals));
        let later = vec![
            (signal, unmarked),
            (letter(Mark::Here), with_left(bound)),
            (letter(Mark::AtNextSignal), with_left(bound + 1)),
        ];
        let at_start = [&later[..], &[(letter(Mark::AtStart), with_left(bound))]].concat();
        let counting = (0..=bound).map(|left| vec![(signal, with_left(left))]);
        let dfa = Dfa::new(1 + Mark::ALL.len(), [at_start, later, Vec::new()].into_iter().chain(counting));
        let signals = self.signals.iter().map(|counted| (Symbol::new(counted.index()), signal));
        Member::new(dfa.into(), signals.chain(self.marks.iter().map(|&(symbol, mark)| (symbol, letter(mark)))))
    }
}
