//! A formula as automata that collect the claims of the clusters.
//!
//! Each part of the formula has a symbol, which can occur once that part is known to hold. The
//! operands of an "and" share its symbol, so it needs them all. Any other gate is an automaton that
//! counts the symbols of its operands. The symbol of a whole alternative leads to the goal.

use std::rc::Rc;

use super::formula::{Formula, Leaf};
use super::observer::{Mark, Window};
use super::reach::{Dfa, GOAL, Letter, Member, Symbol};
use crate::cluster::{ClusterId, Clusters, UnionFind};
use crate::model::StateId;

/// The symbols are the signals, then three marks for each cluster, then those of the formula.
pub struct Encoding {
    /// The operands of the outermost "or".
    pub alternatives: Vec<Alternative>,
    /// For each cluster.
    pub readings: Vec<Reading>,
    pub signals: usize,
    symbols: usize,
}

pub struct Alternative {
    pub goal: Symbol,
    /// Those that it reads, sorted.
    pub clusters: Vec<ClusterId>,
    pub gates: Vec<Member>,
}

/// What the formula asks of one cluster.
#[derive(Clone, Default)]
pub struct Reading {
    pub leaves: Vec<Leaf>,
    /// Each with its place among the leaves.
    pub claims: Vec<(Symbol, usize)>,
    /// Its only claim is a whole alternative.
    pub is_decisive: bool,
    /// The least cluster that alternatives connect it with. These must all ask about the same step.
    group: usize,
}

impl Encoding {
    pub fn new(formula: &Formula, clusters: &Clusters) -> Self {
        let signals = clusters.coupling.signal_count;
        let (readings, symbols) =
            (vec![Reading::default(); clusters.len()], signals + Mark::ALL.len() * clusters.len());
        let mut encoding = Self { alternatives: Vec::new(), readings, signals, symbols };
        let mut groups = UnionFind::new(clusters.len());
        for formula in formula.alternatives() {
            let mut alternative = Alternative { goal: encoding.fresh(), clusters: Vec::new(), gates: Vec::new() };
            encoding.encode(formula, alternative.goal, clusters, &mut alternative);
            alternative.clusters.sort_unstable();
            alternative.clusters.dedup();
            groups.join(alternative.clusters.iter().map(|cluster| cluster.index()));
            encoding.alternatives.push(alternative);
        }
        let accepting = Rc::new(Dfa::new(1, [[(Letter::new(0), GOAL)]]));
        for (formula, alternative) in formula.alternatives().iter().zip(&mut encoding.alternatives) {
            let reading = &mut encoding.readings[alternative.clusters[0].index()];
            if matches!(formula, Formula::Leaf(_)) && reading.claims.len() == 1 {
                reading.is_decisive = true;
            } else {
                alternative.gates.push(Member::new(accepting.clone(), [(alternative.goal, Letter::new(0))]));
            }
        }
        for (cluster, reading) in encoding.readings.iter_mut().enumerate() {
            reading.group = groups.find(cluster);
        }
        encoding
    }

    /// The marks of a cluster. In a strong window each cluster has its own.
    pub fn marks(&self, cluster: ClusterId, window: Window) -> impl Iterator<Item = (Symbol, Mark)> + use<> {
        let owner = if let Window::Strong(_) = window { cluster.index() } else { self.readings[cluster.index()].group };
        (self.signals + Mark::ALL.len() * owner..).map(Symbol::new).zip(window.marks().iter().copied())
    }

    fn fresh(&mut self) -> Symbol {
        self.symbols += 1;
        Symbol::new(self.symbols - 1)
    }

    fn encode(&mut self, formula: &Formula, symbol: Symbol, clusters: &Clusters, alternative: &mut Alternative) {
        match formula {
            Formula::Leaf(leaf) => {
                let home = leaf.home(clusters);
                let Reading { leaves, claims, .. } = &mut self.readings[home.index()];
                let place = leaves.iter().position(|known| known == leaf).unwrap_or(leaves.len());
                if place == leaves.len() {
                    leaves.push(leaf.clone());
                }
                claims.push((symbol, place));
                alternative.clusters.push(home);
            }
            Formula::AtLeast(least, operands) if *least == operands.len() => {
                for operand in operands {
                    self.encode(operand, symbol, clusters, alternative);
                }
            }
            Formula::AtLeast(least, operands) => {
                let once = Rc::new(Dfa::new(1, [Some((Letter::new(0), StateId::new(1))), None]));
                let mut alphabet = vec![(symbol, OUTPUT)];
                for operand in operands {
                    let input = self.fresh();
                    self.encode(operand, input, clusters, alternative);
                    alphabet.push((input, INPUT));
                    if *least > 1 {
                        alternative.gates.push(Member::new(once.clone(), [(input, Letter::new(0))]));
                    }
                }
                let counting = (1..=*least).map(|next| [(INPUT, StateId::new(next))]);
                let gate = Dfa::new(2, counting.chain([[(OUTPUT, StateId::new(*least))]]));
                alternative.gates.push(Member::new(gate.into(), alphabet));
            }
        }
    }
}

const INPUT: Letter = Letter::new(0);
const OUTPUT: Letter = Letter::new(1);
