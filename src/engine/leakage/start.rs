//! The beliefs with which the intruder starts: one for each value of what is released.
//!
//! Only the components that the start itself reads are drawn here, one at a time. Each term and factor is applied as
//! soon as all that it reads is known, and a variable is forgotten after its last use.

use std::collections::BTreeMap;

use super::channel::{Channel, Tracking};
use super::layout::Words;
use super::number::Exact;
use super::prior::{Part, Prior, weight};
use super::row::{Entry, GuessId, Phase, Piece, Row, Scaled, Shapes};
use crate::base::budget::{Budget, Limit, Meter, bytes_of};
use crate::base::interner::Interner;
use crate::model::{Expr, StateId};

pub struct Start {
    /// The value of each released part. One that is undefined has none.
    pub released: Vec<Option<i64>>,
    pub belief: Scaled,
}

/// What is done once one more component is known.
#[derive(Default)]
struct Stage<'p> {
    /// The first stage draws nothing.
    drawn: Option<usize>,
    terms: Vec<(usize, &'p Expr)>,
    factors: Vec<&'p Expr>,
    forgotten: Vec<usize>,
}

/// A belief about first states that are only partly drawn.
struct Partial {
    states: Interner<StateId, u64>,
    shapes: Shapes,
    rows: Vec<Row>,
    meter: Meter,
}

/// There are none if no initial state has a value and a chance.
pub fn starts(channel: &mut Channel) -> Result<Vec<Start>, Limit> {
    let (prior, budget) = (channel.states.prior, channel.budget().clone());
    if prior.draws.iter().any(|draw| draw.values().next().is_none()) {
        return Ok(Vec::new());
    }
    let (mut partial, mut first) = (Partial::new(&budget), prior.layout.blank());
    for position in 0..prior.draws.len() {
        prior.layout.set(&mut first, position, prior.first_value(position));
    }
    let entry = Entry { phase: Phase::Running, state: partial.states.intern(&first), chance: Exact::ONE };
    let (shape, _) = partial.shapes.intern(&mut vec![entry])?;
    let peak = prior.secret_positions().into_iter().fold(Exact::ONE, |peak, it| peak * prior.draws[it].greatest);
    partial.rows.push(Row { shape, guess: GuessId::default(), mass: Exact::ONE, peak });
    // A blank secret stands for values that are equally likely, or else for its likeliest alone.
    let mut drawn: Vec<usize> = (0..prior.model.automata.len()).collect();
    if channel.tracking == Tracking::Each {
        drawn.extend(prior.secret_positions().into_iter().filter(|&position| !prior.draws[position].is_uniform()));
    }
    for stage in stages(prior, &drawn, &channel.states.control.ever_live()) {
        partial = partial.after(&stage, channel)?;
    }
    let mut starts = partial.by_released(channel)?;
    let total = starts.iter().map(|start| start.belief.chance).sum();
    for start in &mut starts {
        start.belief.chance = start.belief.chance / total;
    }
    Ok(starts)
}

fn stages<'p>(prior: &'p Prior, drawn_first: &[usize], live: &[u64]) -> Vec<Stage<'p>> {
    let (mut stages, components) = (vec![Stage::default()], prior.draws.len());
    let mut known_at: Vec<Option<usize>> = (0..components).map(|it| prior.first_value(it).map(|_| 0)).collect();
    let mut last_use = vec![None; components];
    // Adds stages for what is not known yet, and returns the first at which all of it is.
    let mut stage_for = |reads: &[usize], known_at: &mut [Option<usize>], stages: &mut Vec<Stage<'p>>| {
        let mut latest = 0;
        for &position in reads {
            latest = latest.max(*known_at[position].get_or_insert_with(|| {
                stages.push(Stage { drawn: Some(position), ..Stage::default() });
                stages.len() - 1
            }));
        }
        for &position in reads {
            last_use[position] = last_use[position].max(Some(latest));
        }
        latest
    };
    stage_for(drawn_first, &mut known_at, &mut stages);
    for (total, term) in &prior.terms {
        let (total, stage) = (prior.layout.position(*total), stage_for(&prior.reads(term), &mut known_at, &mut stages));
        stages[stage].terms.push((total, term));
        known_at[total] = known_at[total].max(Some(stage));
    }
    for factor in &prior.factors {
        let stage = stage_for(&prior.reads(factor), &mut known_at, &mut stages);
        stages[stage].factors.push(factor);
    }
    let read_last: Vec<usize> = prior.released.iter().chain(computed(prior)).flat_map(|it| prior.reads(it)).collect();
    stage_for(&read_last, &mut known_at, &mut stages);
    for position in read_last {
        last_use[position] = None;
    }
    for (position, stage) in last_use.into_iter().enumerate() {
        if let Some(stage) = stage.filter(|_| !prior.layout.covers(live, position)) {
            stages[stage].forgotten.push(position);
        }
    }
    stages
}

fn computed<'p>(prior: &'p Prior) -> impl Iterator<Item = &'p Expr> {
    prior.parts.iter().filter_map(|part| if let Part::Computed(expr) = part { Some(expr) } else { None })
}

impl Stage<'_> {
    /// Changes the state, and returns its weight unless that is 0.
    fn apply(&self, prior: &Prior, state: &mut Words, value: i64) -> Option<Exact> {
        let (layout, nothing, mut product) = (&prior.layout, prior.layout.blank(), Exact::ONE);
        if let Some(position) = self.drawn {
            layout.set(state, position, Some(value));
        }
        for &(total, term) in &self.terms {
            let term = term.value(&layout.reader(state, &nothing)).expect("a term is defined");
            if term != 0 {
                let sum = layout.get(state, total).map(|sum| sum + term);
                layout.set(state, total, sum);
            }
        }
        for factor in &self.factors {
            match weight(factor, &layout.reader(state, &nothing)) {
                0 => return None,
                1 => {}
                weight => product = product * Exact::whole(weight),
            }
        }
        for &position in &self.forgotten {
            layout.set(state, position, None);
        }
        Some(product)
    }
}

impl Partial {
    fn new(budget: &Budget) -> Self {
        Self { states: Interner::default(), shapes: Shapes::new(budget), rows: Vec::new(), meter: budget.meter() }
    }

    fn after(&self, stage: &Stage, channel: &mut Channel) -> Result<Self, Limit> {
        let (prior, mut next, mut entries) = (channel.states.prior, Self::new(channel.budget()), Vec::new());
        let secret = stage.drawn.filter(|&position| prior.is_secret[position]);
        let work = (10 + 2 * (stage.terms.len() + stage.factors.len()) + prior.layout.blank().len()) as u64;
        for row in &self.rows {
            let values = stage.drawn.into_iter().flat_map(|position| prior.draws[position].values());
            for (value, chance, share) in values.chain(stage.drawn.is_none().then_some((0, Exact::ONE, Exact::ONE))) {
                for entry in self.shapes.get(row.shape) {
                    channel.budget().spend(work)?;
                    let mut state = Words::from_slice(self.states.get(entry.state));
                    if let Some(weight) = stage.apply(prior, &mut state, value) {
                        let chance = entry.chance * if secret.is_some() { weight } else { weight * chance };
                        entries.push(Entry { state: next.states.intern(&state), chance, ..*entry });
                        next.meter.track(next.states.bytes() + bytes_of(&next.rows) + bytes_of(&entries))?;
                    }
                }
                if let Some(position) = secret {
                    let row = Row { mass: row.mass * chance, peak: row.peak * share, ..*row };
                    if let Some(row) = next.add(row, &mut entries, channel.tracking)? {
                        row.guess = channel.guesses.extended(row.guess, Piece::Component(position as u32), value)?;
                    }
                }
            }
            next.add(*row, &mut entries, channel.tracking)?;
        }
        Ok(next)
    }

    /// Adds the part of the row that has these entries, if there are any. Returns it, or the row that it was merged
    /// into if that now has its guess.
    fn add(&mut self, row: Row, entries: &mut Vec<Entry>, tracking: Tracking) -> Result<Option<&mut Row>, Limit> {
        if entries.is_empty() {
            return Ok(None);
        }
        let (shape, chance) = self.shapes.intern(entries)?;
        let row = row.given(shape, chance);
        // Shapes are numbered from 1 in the order in which they are met, so while rows merge each has its row's place.
        if tracking == Tracking::Each || shape.index() > self.rows.len() {
            self.rows.push(row);
            return Ok(self.rows.last_mut());
        }
        let alike = &mut self.rows[shape.index() - 1];
        Ok(alike.absorb(&row).then_some(alike))
    }

    /// Splits the belief by what is released, and its rows by the computed parts of the secret.
    fn by_released(&self, channel: &mut Channel) -> Result<Vec<Start>, Limit> {
        const BYTES_PER_START: usize = 300;
        let (prior, mut meter) = (channel.states.prior, channel.budget().meter());
        let (nothing, mut rows_by_released) = (prior.layout.blank(), BTreeMap::<_, Vec<Row>>::new());
        for row in &self.rows {
            let mut split = BTreeMap::<(Vec<Option<i64>>, Vec<i64>), Vec<Entry>>::new();
            for entry in self.shapes.get(row.shape) {
                channel.budget().spend(40 + 5 * (prior.released.len() + prior.parts.len()) as u64)?;
                let words = self.states.get(entry.state);
                let reader = prior.layout.reader(words, &nothing);
                let released = prior.released.iter().map(|part| part.value(&reader)).collect();
                if let Some(values) = computed(prior).map(|part| part.value(&reader)).collect() {
                    split
                        .entry((released, values))
                        .or_default()
                        .push(Entry { state: channel.states.intern(words)?, ..*entry });
                    meter.track(BYTES_PER_START * (split.len() + rows_by_released.len()).next_power_of_two())?;
                }
            }
            for ((released, values), mut entries) in split {
                let (shape, chance) = channel.shapes.intern(&mut entries)?;
                let mut row = row.given(shape, chance);
                let indices = (0..).zip(&prior.parts).filter(|(_, part)| matches!(part, Part::Computed(_)));
                for ((index, _), value) in indices.zip(values) {
                    row.guess = channel.guesses.extended(row.guess, Piece::Computed(index), value)?;
                }
                rows_by_released.entry(released).or_default().push(row);
            }
        }
        let mut starts = Vec::new();
        for (released, mut rows) in rows_by_released {
            channel.budget().spend(40 + 10 * rows.len() as u64)?;
            channel.merge(&mut rows);
            starts.push(Start { released, belief: Scaled::new(rows) });
        }
        Ok(starts)
    }
}
