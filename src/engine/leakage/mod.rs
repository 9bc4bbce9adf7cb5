//! Measures how many bits of the secret's first value an intruder learns.
//!
//! A *belief* is the chance of each value and state, given what was seen. The figures are sums over the beliefs that
//! the intruder may come to, with a maximum wherever it chooses an input. Equal beliefs are visited once, and most of
//! this folder serves to make them small and often equal:
//!
//! | files | idea |
//! | --- | --- |
//! | `layout`, `states`, `prior`, `start` | a variable gets a value only when it is read |
//! | `control`, `counters`, `sums` | and loses it once it cannot be read again |
//! | `row`, `channel` | values that behave alike from now on share a row |
//! | `symmetry` | values that the model treats alike are renamed |
//! | `hidden`, `chain`, `number` | cycles are solved, and equality is exact |
//! | `graph`, `value`, `search`, `attack` | the beliefs, their values, and the strategy behind them |

mod attack;
mod chain;
mod channel;
mod control;
mod counters;
mod graph;
mod hidden;
mod layout;
mod number;
mod prior;
mod row;
mod search;
mod start;
mod states;
mod sums;
mod symmetry;
#[cfg(test)]
mod tests;
mod value;

use std::cmp::Reverse;

pub use attack::{Attack, History, TellingOutcome};
use channel::{Channel, Tracking};
use graph::BeliefGraph;
use prior::Prior;
use search::Goal;

use crate::base::budget::{Budget, Limit};
use crate::model::{Bounds, Entropy, LeakageCheck, Model, Signal, View};

/// A bound is met if the figure exceeds it by no more than this.
const TOLERANCE: f64 = 1e-9;

/// The range in which a figure lies.
#[derive(Clone, Copy, Debug)]
pub struct Bits {
    pub least: f64,
    pub most: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Figures {
    /// The secret's min-entropy, given what is released: minus the logarithm of the chance of a right guess.
    pub secret_bits: Option<f64>,
    pub min: Bits,
    pub shannon: Bits,
}

/// Why a search ended before it had its answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortfall {
    Limit(Limit),
    /// Observations have no greatest length, and ever new beliefs come up.
    Endless,
    /// No initial state has both a value and a chance.
    NoStart,
}

/// What to work out besides the figures.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extra {
    Nothing,
    Attack,
    Growth,
}

pub struct Measurement {
    pub figures: Figures,
    pub shortfall: Option<Shortfall>,
    pub attack: Attack,
    /// The min-entropy and the Shannon leakage after each number of signals, from 0.
    pub growth: Vec<[f64; 2]>,
}

/// A value of the secret, or all that differ only in the parts that are `None`, with the chance of each.
pub struct LikelyValue {
    pub value: Vec<Option<i64>>,
    pub log_chance: f64,
}

impl Bits {
    pub fn exactly(self) -> Option<f64> {
        (self.most - self.least <= TOLERANCE / 10.0).then_some(self.least)
    }

    /// Whether the figure meets the bound, if the range settles that.
    pub fn is_within(self, bound: f64) -> Option<bool> {
        let meets = |bits| bits <= bound + TOLERANCE;
        (self.exactly().is_some() || meets(self.least) == meets(self.most)).then(|| meets(self.least))
    }
}

impl Figures {
    pub fn of(&self, entropy: Entropy) -> Bits {
        if entropy == Entropy::Min { self.min } else { self.shannon }
    }

    /// What is known before any search: no more leaks than it takes to write the value down.
    fn at_first(model: &Model, view: View) -> Self {
        let mut bounds = Bounds::whole(model);
        let most = model.secret(view.secret).value.as_ref().map_or(1.0, |value| {
            let ranges = value.parts.iter().filter_map(|part| bounds.estimate(&part.expr).values);
            ranges.map(|(low, high)| (high.abs_diff(low) as f64 + 1.0).log2()).sum()
        });
        Self { secret_bits: None, min: Bits { least: 0.0, most }, shannon: Bits { least: 0.0, most } }
    }
}

impl From<Limit> for Shortfall {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

pub fn measure(model: &Model, check: &LeakageCheck, extra: Extra, budget: &Budget) -> Measurement {
    let figures = Figures::at_first(model, check.view);
    let mut measurement = Measurement { figures, shortfall: None, attack: Attack::default(), growth: Vec::new() };
    measurement.shortfall = measurement.fill(model, check, extra, budget).err();
    measurement
}

impl Measurement {
    fn fill(&mut self, model: &Model, check: &LeakageCheck, extra: Extra, budget: &Budget) -> Result<(), Shortfall> {
        /// The extra may take this much work beyond twice that of the search.
        const EXTRA_WORK: u64 = 20_000_000;
        let started = budget.spent();
        budget.check()?;
        let prior = Prior::new(model, check.view, &check.released.parts, budget)?;
        let mut channel = Channel::new(&prior, model.intruder(check.view.intruder), Tracking::Nothing, budget)?;
        let starts = start::starts(&mut channel)?;
        if starts.is_empty() {
            return Err(Shortfall::NoStart);
        }
        let mut graph = BeliefGraph::new(channel, &starts, check.horizon)?;
        let wants_growth = extra == Extra::Growth;
        let most_bits = check.most_bits.filter(|_| !wants_growth);
        let goal = Goal { entropy: check.entropy, most_bits, has_horizon: check.horizon.is_some(), wants_growth };
        let searched = search::search(&mut graph, &goal, &mut self.figures);
        if let Err(Shortfall::Limit(_)) = searched {
            return searched;
        }
        let finished = budget.within(EXTRA_WORK + 2 * (budget.spent() - started), || match extra {
            Extra::Attack if searched.is_ok() => attack::play(&mut graph, starts, check.entropy, &mut self.attack),
            Extra::Growth => search::growth(&graph, &self.figures, &mut self.growth),
            _ => Ok(()),
        });
        searched.and(finished.map(|_| ()).map_err(Shortfall::Limit))
    }
}

/// The likeliest first values of the secret at the start and after each signal, as long as the observation has a chance.
/// An input is taken to be offered just before it is seen, and at no other time.
pub fn likeliest_values(
    model: &Model,
    view: View,
    observation: &[Signal],
    most: usize,
    budget: &Budget,
) -> Result<Vec<Vec<LikelyValue>>, Limit> {
    let (prior, intruder) = (Prior::new(model, view, &[], budget)?, model.intruder(view.intruder));
    // A merged row knows only its likeliest value, so for more than that they must all be kept apart.
    let mut channel =
        Channel::new(&prior, intruder, if most > 1 { Tracking::Each } else { Tracking::Likeliest }, budget)?;
    let (mut belief, mut scale) = (start::starts(&mut channel)?.pop().map(|start| start.belief), number::Real::ONE);
    let (mut steps, mut signals) = (Vec::new(), observation.iter());
    while let Some(mut own) = belief {
        scale = scale * own.scale;
        own.rows.sort_by_cached_key(|row| Reverse(attack::rounded(row.peak.real)));
        let likely = |row| LikelyValue { value: channel.guess(row), log_chance: (scale * row.peak.real).log2() };
        steps.push(own.rows.iter().take(most).map(likely).collect());
        let Some(&signal) = signals.next() else { break };
        let offer = channel.offers.iter().copied().flatten().find(|&input| intruder.sees(input) == Some(signal));
        let outcomes = channel.reply(&own.rows, offer)?.outcomes;
        belief = outcomes.into_iter().find(|&(sight, _)| sight == Some(signal)).map(|(_, next)| next);
    }
    Ok(steps)
}
