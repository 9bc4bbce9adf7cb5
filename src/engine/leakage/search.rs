//! Expands beliefs until the figures are known.
//!
//! Beliefs are expanded in the order in which they were met. With inputs, every second turn goes to the strategy that
//! always makes the most telling offer, since one attack that reveals everything makes all others needless. Each time
//! the work has doubled, the figures are worked out twice: as if the unexpanded beliefs revealed nothing more, and as
//! if they revealed everything.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;

use super::graph::{BeliefGraph, Edge, ROOT};
use super::number::Real;
use super::value::{Assuming, Valuer, components};
use super::{Bits, Figures, Shortfall};
use crate::base::budget::Limit;
use crate::model::Entropy;

const FIRST_WORK: u64 = 1 << 14;
/// With less spent, the search goes on for the figures even if a bound is settled.
const WORK_FOR_FIGURES: u64 = 1 << 25;
/// With more spent, a search among endless beliefs is given up unless its range still narrows quickly.
const WORK_FOR_LIMIT: u64 = 1 << 26;

pub struct Goal {
    pub entropy: Entropy,
    pub most_bits: Option<f64>,
    pub has_horizon: bool,
    /// Whether to go on after the figures are known, so that they are known after each number of signals too.
    pub wants_growth: bool,
}

struct Frontier {
    /// All beliefs before this one have been expanded.
    next: usize,
    greedy: VecDeque<usize>,
    is_greedy: FixedBitSet,
}

/// Leaves in `figures` what is known, however it ends.
pub fn search(graph: &mut BeliefGraph, goal: &Goal, figures: &mut Figures) -> Result<(), Shortfall> {
    let budget = graph.channel.budget().clone();
    let greedy = (graph.channel.offers.len() > 1).then_some(ROOT).into_iter().collect();
    let (mut frontier, started) = (Frontier { next: ROOT, greedy, is_greedy: FixedBitSet::new() }, budget.spent());
    loop {
        let (earlier, is_complete) = (figures.of(goal.entropy), frontier.next == graph.beliefs.len());
        *figures = work_out(graph, is_complete)?;
        let (own, spent) = (figures.of(goal.entropy), budget.spent() - started);
        let is_answered = own.exactly().is_some() || goal.most_bits.is_some_and(|most| own.is_within(most).is_some());
        let is_known = figures.min.exactly().is_some() && figures.shannon.exactly().is_some();
        if is_complete || is_known && !goal.wants_growth || is_answered && spent > WORK_FOR_FIGURES {
            return Ok(());
        }
        let is_slow = own.most - own.least > (earlier.most - earlier.least) / 2.0;
        if spent > WORK_FOR_LIMIT && is_slow && !goal.has_horizon && graph.comes_round(frontier.next) {
            return Err(Shortfall::Endless);
        }
        let pause = budget.spent() + spent.max(FIRST_WORK);
        while frontier.next < graph.beliefs.len() && budget.spent() < pause {
            frontier.advance(graph)?;
        }
    }
}

impl Frontier {
    fn advance(&mut self, graph: &mut BeliefGraph) -> Result<(), Limit> {
        graph.expand(self.next)?;
        self.next += 1;
        let Some(belief) = self.greedy.pop_front() else { return Ok(()) };
        graph.expand(belief)?;
        // An input is mostly answered by the signal after it, so an offer is judged by that too.
        let mut targets: Vec<usize> = graph.edges_from(belief).map(|edge| edge.target).collect();
        targets.retain(|&target| graph.offers_at(target).len() == 1);
        targets.into_iter().try_for_each(|target| graph.expand(target))?;
        let soon = |edge: &Edge| match graph.choices(edge.target) {
            [only] => graph.immediate_worth(only, Entropy::Shannon),
            _ => graph.beliefs[edge.target].score(Entropy::Shannon),
        };
        let worth = |choice| graph.worth(choice, Entropy::Shannon, soon);
        self.is_greedy.grow(graph.beliefs.len());
        if let Some(choice) = graph.choices(belief).iter().rev().max_by_key(|&choice| worth(choice)) {
            let targets = graph.edges(choice).iter().map(|edge| edge.target);
            self.greedy.extend(targets.filter(|&target| !self.is_greedy.put(target)));
        }
        Ok(())
    }
}

fn work_out(graph: &BeliefGraph, is_complete: bool) -> Result<Figures, Limit> {
    let components = components(graph, |_| true)?;
    let guess_before = graph.beliefs[ROOT].score(Entropy::Min);
    let range = |entropy| -> Result<Bits, Limit> {
        let figure =
            |assuming| Ok(bits(graph, entropy, Valuer { graph, entropy, assuming }.values(&components)?[ROOT]));
        let least = figure(Assuming::NothingMore)?;
        Ok(Bits { least, most: if is_complete { least } else { figure(Assuming::Everything)?.max(least) } })
    };
    let secret_bits = Some(without_noise(-guess_before.log2()));
    Ok(Figures { secret_bits, min: range(Entropy::Min)?, shannon: range(Entropy::Shannon)? })
}

/// The bits that leak if the root has this value.
fn bits(graph: &BeliefGraph, entropy: Entropy, value: Real) -> f64 {
    let before = graph.beliefs[ROOT].score(entropy);
    without_noise(if entropy == Entropy::Min { (value / before).log2() } else { (value - before).to_f64() })
}

/// Makes 0 of what rounding has left of 0.
fn without_noise(bits: f64) -> f64 {
    if bits < 1e-13 { 0.0 } else { bits }
}

/// The min-entropy and the Shannon leakage after 0 signals, after 1, and so on, while they are known and still grow.
pub fn growth(graph: &BeliefGraph, figures: &Figures, curve: &mut Vec<[f64; 2]>) -> Result<(), Limit> {
    const MOST_SIGNALS: usize = 4096;
    const UNSEEN_ON_A_PLOT: f64 = 1e-4;
    let order = components(graph, |edge| !edge.is_signal)?;
    let valuers = [Assuming::NothingMore, Assuming::Everything]
        .map(|assuming| [Entropy::Min, Entropy::Shannon].map(|entropy| Valuer { graph, entropy, assuming }));
    let mut steps: Vec<_> = valuers.iter().flatten().map(|valuer| (valuer.entropy, valuer.growth(&order))).collect();
    curve.push([0.0; 2]);
    while curve.len() <= MOST_SIGNALS {
        let next: Vec<f64> =
            steps.iter_mut().map(|(entropy, step)| Ok(bits(graph, *entropy, step()?))).collect::<Result<_, Limit>>()?;
        if (0..2).any(|index| Bits { least: next[index], most: next[index + 2] }.exactly().is_none()) {
            break;
        }
        curve.push([next[0], next[1]]);
        let is_reached = |bits: f64, last: Bits| last.least - bits <= UNSEEN_ON_A_PLOT * last.least;
        if is_reached(next[0], figures.min) && is_reached(next[1], figures.shannon) {
            break;
        }
    }
    Ok(())
}
