//! Plays the best attack again, this time keeping track of which value is which.

use std::cmp::Reverse;

use super::channel::{Sight, Tracking};
use super::graph::{BeliefGraph, Choice, ROOT};
use super::number::Real;
use super::row::Row;
use super::start::Start;
use super::states::Offer;
use super::value::{Assuming, Valuer, are_alike, components};
use crate::base::budget::Limit;
use crate::model::{Entropy, EventId};

const OUTCOMES: usize = 3;
const DECISIONS: usize = 5;
/// On a cycle a forecast is improved this often, which is enough to lead the way out of a short one.
const MOST_PASSES: usize = 8;

/// What the intruder was told at the start, and what it has offered and noticed since.
#[derive(Clone)]
pub struct History {
    pub released: Vec<Option<i64>>,
    pub steps: Vec<(Offer, Sight)>,
}

/// An outcome, or as much of it as matters.
pub struct TellingOutcome {
    pub history: History,
    /// These two are chances, as their binary logarithms.
    pub log_chance: f64,
    pub log_guess_is_right: f64,
    /// A part that is `None` may as well have any value.
    pub guess: Vec<Option<i64>>,
}

#[derive(Default)]
pub struct Attack {
    /// Those that raise the chance of a right guess most, the best first.
    pub outcomes: Vec<TellingOutcome>,
    /// What to offer after each of the likeliest histories.
    pub decisions: Vec<(History, EventId)>,
}

/// What the best strategy makes of a belief.
#[derive(Clone, Copy)]
struct Forecast {
    value: Real,
    /// The greatest peak that an outcome has.
    peak: Real,
    /// The expected steps until nothing more is learnt. Of offers that are equally good, the quickest is made.
    steps: f64,
}

#[derive(Clone)]
struct Position {
    history: History,
    /// The beliefs on the way here. The last is this position's.
    beliefs: Vec<usize>,
    rows: Vec<Row>,
    chance: Real,
    /// Turns a peak into a chance.
    scale: Real,
    guess_before: Real,
}

struct Player<'g, 'a> {
    graph: &'g mut BeliefGraph<'a>,
    entropy: Entropy,
    forecasts: Vec<Forecast>,
}

/// Leaves in `attack` what was found, however it ends.
pub fn play(graph: &mut BeliefGraph, starts: Vec<Start>, entropy: Entropy, attack: &mut Attack) -> Result<(), Limit> {
    graph.channel.tracking = Tracking::Likeliest;
    let mut positions = Vec::new();
    for (Start { released, belief }, edge) in starts.into_iter().zip(graph.edges_from(ROOT)) {
        let (history, beliefs) = (History { released, steps: Vec::new() }, vec![edge.target]);
        let guess_before = belief.scale * graph.beliefs[edge.target].score(Entropy::Min);
        positions.push(Position {
            history,
            beliefs,
            rows: belief.rows,
            chance: belief.chance,
            scale: belief.scale,
            guess_before,
        });
    }
    // Without inputs there is only one strategy, and Shannon's measure follows it until nothing at all is learnt.
    let has_inputs = graph.channel.offers.len() > 1;
    let entropy = if has_inputs { entropy } else { Entropy::Shannon };
    let mut player = Player { graph, entropy, forecasts: Vec::new() };
    player.forecast()?;
    positions.retain(|position| player.forecasts[position.belief()].steps > 0.0);
    if has_inputs {
        player.find_decisions(positions.clone(), &mut attack.decisions)?;
    }
    player.find_outcomes(positions, &mut attack.outcomes)
}

impl Position {
    fn belief(&self) -> usize {
        self.beliefs[self.beliefs.len() - 1]
    }
}

impl Player<'_, '_> {
    fn forecast(&mut self) -> Result<(), Limit> {
        let (graph, entropy) = (&*self.graph, self.entropy);
        let components = components(graph, |_| true)?;
        let values = Valuer { graph, entropy, assuming: Assuming::NothingMore }.values(&components)?;
        for (belief, value) in graph.beliefs.iter().zip(values) {
            let steps = if are_alike(value, belief.score(entropy), entropy) { 0.0 } else { f64::from(u32::MAX) };
            self.forecasts.push(Forecast { value, peak: belief.score(Entropy::Min), steps });
        }
        for members in (0..components.len()).map(|component| components.row(component)) {
            for &member in members.iter().cycle().take(members.len() * members.len().min(MOST_PASSES)) {
                let (belief, choices) = (member as usize, graph.choices(member as usize));
                graph.channel.budget().spend(5 + 10 * choices.len() as u64)?;
                if let Some((_, forecast)) = self.best(belief, choices.iter()) {
                    self.forecasts[belief] = forecast;
                }
            }
        }
        Ok(())
    }

    /// The index of the choice to make, unless none teaches anything.
    fn best<'c>(&self, belief: usize, choices: impl Iterator<Item = &'c Choice>) -> Option<(usize, Forecast)> {
        let own = Some(self.forecasts[belief]).filter(|own| own.steps > 0.0)?;
        let forecast = |choice| {
            let edges = || self.graph.edges(choice).iter().map(|edge| (edge, self.forecasts[edge.target]));
            let value = self.graph.worth(choice, self.entropy, |edge| self.forecasts[edge.target].value);
            are_alike(own.value, value, self.entropy).then(|| Forecast {
                value: own.value,
                peak: edges().map(|(edge, next)| edge.scale * next.peak).max().unwrap_or_default(),
                steps: 1.0 + edges().map(|(edge, next)| edge.chance.to_f64() * next.steps).sum::<f64>(),
            })
        };
        let best = choices.enumerate().filter_map(|(index, choice)| Some((index, forecast(choice)?)));
        best.min_by_key(|(_, forecast)| rounded(Real::new(forecast.steps)))
    }

    /// The positions that the best offer leads to, without those that the attack has been at before.
    fn successors(&mut self, position: &Position) -> Result<Vec<Position>, Limit> {
        let (belief, mut options) = (position.belief(), Vec::new());
        if self.forecasts[belief].steps == 0.0 {
            return Ok(Vec::new());
        }
        for offer in self.graph.channel.offers_to(&position.rows) {
            options.extend(
                self.graph.choose(belief, &position.rows, offer)?.map(|(choice, reply)| (offer, choice, reply)),
            );
        }
        // A renamed belief may not have been met in this form.
        for new in &self.graph.beliefs[self.forecasts.len()..] {
            self.forecasts.push(Forecast { value: new.score(self.entropy), peak: new.score(Entropy::Min), steps: 0.0 });
        }
        let Some((index, _)) = self.best(belief, options.iter().map(|(_, choice, _)| choice)) else {
            return Ok(Vec::new());
        };
        let ((offer, choice, reply), mut successors) = (options.swap_remove(index), Vec::new());
        for ((sight, next), edge) in reply.outcomes.into_iter().zip(self.graph.edges(&choice)) {
            self.graph.channel.budget().spend(20 + position.beliefs.len() as u64)?;
            if !position.beliefs.contains(&edge.target) {
                let (mut history, beliefs) =
                    (position.history.clone(), [&position.beliefs[..], &[edge.target]].concat());
                history.steps.push((offer, sight));
                let (chance, scale) = (position.chance * next.chance, position.scale * next.scale);
                successors.push(Position { history, beliefs, rows: next.rows, chance, scale, ..*position });
            }
        }
        Ok(successors)
    }

    fn find_decisions(
        &mut self,
        mut open: Vec<Position>,
        decisions: &mut Vec<(History, EventId)>,
    ) -> Result<(), Limit> {
        while decisions.len() < DECISIONS
            && let Some(likeliest) = (0..open.len()).min_by_key(|&index| Reverse(rounded(open[index].chance)))
        {
            let position = open.remove(likeliest);
            let successors = self.successors(&position)?;
            if let Some(&(Some(input), _)) = successors.first().and_then(|next| next.history.steps.last()) {
                decisions.push((position.history, input));
            }
            open.extend(successors);
        }
        decisions.sort_by_key(|(history, _)| history.steps.len());
        Ok(())
    }

    /// Follows the few positions that promise most, a step at a time.
    fn find_outcomes(&mut self, positions: Vec<Position>, outcomes: &mut Vec<TellingOutcome>) -> Result<(), Limit> {
        let mut kept: Vec<(Position, bool)> = positions.into_iter().map(|position| (position, false)).collect();
        loop {
            kept.sort_by_cached_key(|(position, is_over)| {
                let belief = position.belief();
                let peak =
                    if *is_over { self.graph.beliefs[belief].score(Entropy::Min) } else { self.forecasts[belief].peak };
                Reverse((rounded(position.scale * peak / position.guess_before), rounded(position.chance)))
            });
            kept.truncate(OUTCOMES);
            if kept.iter().all(|&(_, is_over)| is_over) {
                break;
            }
            for (position, is_over) in std::mem::take(&mut kept) {
                let successors = if is_over { Vec::new() } else { self.successors(&position)? };
                if successors.is_empty() {
                    kept.push((position, true));
                }
                kept.extend(successors.into_iter().map(|next| (next, false)));
            }
        }
        for (Position { history, rows, chance, scale, .. }, _) in kept {
            if let Some(row) = rows.iter().rev().max_by_key(|row| rounded(row.peak.real)) {
                let (log_chance, log_guess_is_right) = (chance.log2(), (scale * row.peak.real).log2());
                outcomes.push(TellingOutcome {
                    history,
                    log_chance,
                    log_guess_is_right,
                    guess: self.graph.channel.guess(row),
                });
            }
        }
        Ok(())
    }
}

/// A key for sorting positive numbers, in which rounding errors do not break ties.
pub fn rounded(number: Real) -> i64 {
    (number.log2() * 1e9).round() as i64
}
