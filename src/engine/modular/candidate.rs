//! Turns a word that reaches a goal into an observation, as short and with as little delay as reordering can make it.
//!
//! Two signals that no cluster shares can change places, and no cluster's estimates change. So a
//! signal can be dropped unless a chain of shared clusters leads from it to one that the
//! alternative reads, and moved before the mark unless such a chain leads to it from the mark.

use rustc_hash::{FxHashMap, FxHashSet};

use super::network::Network;
use super::observer::{Mark, Window};
use super::reach::Symbol;
use crate::cluster::{ClusterId, Clusters};
use crate::model::Signal;

pub struct Candidate {
    pub alternative: usize,
    pub observation: Vec<Signal>,
    /// The signals since the window opened.
    pub delay: usize,
    /// The marks that can open that window.
    pub marks: Vec<(Symbol, Mark)>,
    /// The clusters that take part in each signal, added up.
    pub size: usize,
}

impl Candidate {
    /// The word reaches the goal of one of the alternatives.
    pub fn of(word: &[Symbol], alternatives: &[usize], window: Window, network: &Network) -> Self {
        let Network { clusters, encoding, .. } = network;
        let goals: FxHashMap<Symbol, usize> =
            alternatives.iter().map(|&it| (encoding.alternatives[it].goal, it)).collect();
        let end = word.iter().position(|symbol| goals.contains_key(symbol)).expect("only these symbols lead to a goal");
        let (word, alternative) = (&word[..end], goals[&word[end]]);
        let readers = &encoding.alternatives[alternative].clusters;

        let marks: Vec<(Symbol, Mark)> = encoding.marks(readers[0], window).collect();
        let as_mark = |symbol: &Symbol| marks.iter().find(|(own, _)| own == symbol).map(|&(_, mark)| mark);
        let mark = word.iter().enumerate().find_map(|(place, symbol)| Some((place, as_mark(symbol)?)));
        let signals = word.iter().enumerate().filter(|(_, symbol)| symbol.index() < encoding.signals);
        let signals = signals.map(|(place, symbol)| (place, Signal::new(symbol.index())));

        let mut causes = Chain::from(readers);
        let mut needed: Vec<(usize, Signal)> = signals.rev().filter(|&(_, it)| causes.extend(it, clusters)).collect();
        needed.reverse();
        let (mut effects, mut observation, mut delayed) = (Chain::from(readers), Vec::new(), Vec::new());
        for (place, signal) in needed {
            if mark.is_some_and(|(marked, _)| marked < place) && effects.extend(signal, clusters) {
                delayed.push(signal);
            } else {
                observation.push(signal);
            }
        }
        observation.extend(&delayed);
        let delay = match mark {
            Some((_, Mark::Here)) => delayed.len(),
            Some((_, Mark::AtNextSignal)) => delayed.len().saturating_sub(1),
            None if window == Window::Current => 0,
            Some((_, Mark::AtStart)) | None => observation.len(),
        };
        let size = observation.iter().map(|&signal| clusters.showing(signal).len()).sum();
        Self { alternative, observation, delay, marks, size }
    }

    /// The signals in the window, with the one that opened it.
    pub fn window(&self) -> &[Signal] {
        &self.observation[self.observation.len().saturating_sub(self.delay + 1)..]
    }
}

/// The clusters that the signals so far connect with the first ones.
struct Chain(FxHashSet<ClusterId>);

impl Chain {
    fn from(first: &[ClusterId]) -> Self {
        Self(first.iter().copied().collect())
    }

    /// Says whether the signal belongs to the chain.
    fn extend(&mut self, signal: Signal, clusters: &Clusters) -> bool {
        let belongs = clusters.showing(signal).iter().any(|cluster| self.0.contains(cluster));
        if belongs {
            self.0.extend(clusters.showing(signal));
        }
        belongs
    }
}
