//! What one offer makes of a belief.
//!
//! A secret variable is drawn only when a step is about to read it, and each row then splits into one for each value.
//! Rows merge again as soon as they have one shape. So a key that is read a bit at a time never has more rows than
//! the model has ways to remember the bits so far.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::hidden::HiddenMoves;
use super::number::{Exact, Real};
use super::prior::{Draw, Part, Prior};
use super::row::{Entry, Guesses, Phase, Piece, Row, Scaled, ShapeId, Shapes, merge};
use super::states::{Offer, States};
use crate::base::budget::{Budget, Limit, Meter, bytes_of};
use crate::model::{EventId, Intruder, Signal};

/// What the intruder notices next: a signal, or that none comes.
pub type Sight = Option<Signal>;

/// How much the rows say about the values that they stand for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tracking {
    Nothing,
    Likeliest,
    /// Rows are never merged, so each has the values that agree with its guess.
    Each,
}

pub struct Channel<'a> {
    pub states: States<'a>,
    pub shapes: Shapes,
    pub guesses: Guesses,
    pub tracking: Tracking,
    /// No input first, and then each.
    pub offers: Vec<Offer>,
    secrets: Vec<usize>,
    hidden: HiddenMoves,
    advances: FxHashMap<(ShapeId, Offer), Advance>,
    ends: Vec<(Sight, ShapeId, Exact)>,
    meter: Meter,
}

/// Where hidden moves take a shape.
#[derive(Clone)]
enum Advance {
    /// To this one, which needs the secret at this position.
    Draw(u32, ShapeId),
    /// To these of the channel's `ends`.
    Ends(Range<u32>),
}

pub struct Reply {
    pub outcomes: Vec<(Sight, Scaled)>,
    /// The entropy that draws added to the rows, less what merging took away.
    pub added_entropy: Real,
}

impl<'a> Channel<'a> {
    pub fn new(
        prior: &'a Prior<'a>,
        intruder: &'a Intruder,
        tracking: Tracking,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let events = (0..prior.model.events.len()).map(EventId::new);
        let inputs = events.filter(|event| prior.model.events[event.index()].input.is_some());
        let offers: Vec<Offer> = [None].into_iter().chain(inputs.map(Some)).collect();
        Ok(Self {
            states: States::new(prior, intruder, budget)?,
            shapes: Shapes::new(budget),
            guesses: Guesses::new(budget),
            tracking,
            secrets: prior.secret_positions(),
            hidden: HiddenMoves::new(offers.len() > 1, budget),
            offers,
            advances: FxHashMap::default(),
            ends: Vec::new(),
            meter: budget.meter(),
        })
    }

    pub fn budget(&self) -> &Budget {
        self.meter.budget()
    }

    pub fn merge(&self, rows: &mut Vec<Row>) -> Real {
        if self.tracking == Tracking::Each { Real::ZERO } else { merge(rows) }
    }

    /// The offers that may have different replies.
    pub fn offers_to(&self, belief: &[Row]) -> Vec<Offer> {
        let mut entries = belief.iter().flat_map(|row| self.shapes.get(row.shape));
        if entries.any(|entry| self.states.may_heed_offers(entry.state)) { self.offers.clone() } else { vec![None] }
    }

    pub fn reply(&mut self, belief: &[Row], offer: Offer) -> Result<Reply, Limit> {
        let (mut rows, mut ended, mut added_entropy) = (belief.to_vec(), Vec::new(), Real::ZERO);
        let mut meter = self.budget().meter();
        while !rows.is_empty() {
            let mut needy = Vec::new();
            for row in std::mem::take(&mut rows) {
                match self.advance(row.shape, offer)? {
                    Advance::Draw(position, shape) => needy.push((position, Row { shape, ..row })),
                    Advance::Ends(range) => {
                        self.budget().spend(8 * range.len() as u64)?;
                        let ends = &self.ends[range.start as usize..range.end as usize];
                        ended.extend(ends.iter().map(|&(sight, shape, chance)| (sight, row.given(shape, chance))));
                        meter.track(2 * bytes_of(&ended))?;
                    }
                }
            }
            for (position, mut alike) in grouped(needy) {
                added_entropy += -self.merge(&mut alike);
                for row in alike {
                    added_entropy += row.mass.real * Real::new(self.states.prior.draws[position as usize].entropy);
                    self.draw(row, position as usize, &mut rows, &mut meter)?;
                }
            }
        }
        let mut outcomes = Vec::new();
        for (sight, mut rows) in grouped(ended) {
            self.budget().spend(if rows.len() > 1 { 40 } else { 10 })?;
            added_entropy += -self.merge(&mut rows);
            outcomes.push((sight, Scaled::new(rows)));
        }
        Ok(Reply { outcomes, added_entropy })
    }

    /// Adds a row for each value of the secret at this position.
    fn draw(&mut self, row: Row, position: usize, rows: &mut Vec<Row>, meter: &mut Meter) -> Result<(), Limit> {
        let mut entries = Vec::new();
        for (value, chance, share) in self.states.prior.draws[position].values() {
            for entry in self.shapes.get(row.shape) {
                let phase = if let Phase::Needs(_) = entry.phase { Phase::Running } else { entry.phase };
                entries.push(Entry { phase, state: self.states.drawn(entry.state, position, value)?, ..*entry });
            }
            let guess = match self.tracking {
                Tracking::Nothing => row.guess,
                _ => self.guesses.extended(row.guess, Piece::Component(position as u32), value)?,
            };
            let (shape, _) = self.shapes.intern(&mut entries)?;
            rows.push(Row { shape, guess, mass: row.mass * chance, peak: row.peak * share });
            meter.track(meter.bytes().max(2 * bytes_of(rows)))?;
        }
        Ok(())
    }

    fn advance(&mut self, shape: ShapeId, offer: Offer) -> Result<Advance, Limit> {
        if let Some(known) = self.advances.get(&(shape, offer)) {
            return Ok(known.clone());
        }
        let mut entries = self.hidden.follow(&mut self.states, self.shapes.get(shape), offer)?;
        entries.sort_by_key(|entry| entry.phase);
        let advance = if let Phase::Needs(position) = entries[0].phase {
            Advance::Draw(position, self.shapes.intern(&mut entries)?.0)
        } else {
            let (start, mut running) = (self.ends.len() as u32, Vec::new());
            for alike in entries.chunk_by(|first, second| first.phase == second.phase) {
                running.extend(alike.iter().map(|&entry| Entry { phase: Phase::Running, ..entry }));
                let (shape, chance) = self.shapes.intern(&mut running)?;
                let sight = if let Phase::Signalled(signal) = alike[0].phase { Some(signal) } else { None };
                self.ends.push((sight, shape, chance));
            }
            Advance::Ends(start..self.ends.len() as u32)
        };
        self.advances.insert((shape, offer), advance.clone());
        let advances = self.advances.capacity() * size_of::<((ShapeId, Offer), Advance)>();
        self.meter.track(advances + bytes_of(&self.ends))?;
        Ok(advance)
    }

    /// The draws of the secret components that are still blank in the row, and may yet be read.
    pub fn undrawn(&self, row: &Row) -> Result<Vec<&'a Draw>, Limit> {
        let (entries, draws) = (self.shapes.get(row.shape), &self.states.prior.draws);
        self.budget().spend((5 + self.secrets.len() * entries.len() / 4) as u64)?;
        let is_undrawn =
            |&&position: &&usize| entries.iter().any(|entry| self.states.is_undrawn(entry.state, position));
        Ok(self.secrets.iter().filter(is_undrawn).map(|&position| &draws[position]).collect())
    }

    /// The row's likeliest value, with `None` for each part that is as likely to be one thing as another.
    pub fn guess(&self, row: &Row) -> Vec<Option<i64>> {
        let prior = self.states.prior;
        let value = |(index, part): (u32, &Part)| match *part {
            Part::Computed(_) => self.guesses.value(row.guess, Piece::Computed(index)),
            Part::Component(position) => (self.guesses.value(row.guess, Piece::Component(position as u32)))
                .or(prior.first_value(position))
                .or_else(|| prior.draws[position].likeliest()),
        };
        (0..).zip(&prior.parts).map(value).collect()
    }
}

/// The rows of each key, in the order of the keys.
fn grouped<K: Copy + Ord>(mut rows: Vec<(K, Row)>) -> Vec<(K, Vec<Row>)> {
    rows.sort_by_key(|&(key, _)| key);
    let groups = rows.chunk_by(|first, second| first.0 == second.0);
    groups.map(|group| (group[0].0, group.iter().map(|&(_, row)| row).collect())).collect()
}
