//! What a belief is made of.
//!
//! A belief has a *row* for each class of the secret's values that nothing can tell apart any more. A row's *shape*
//! gives the chance of each state, given any one value of its class. The figures do not depend on which values those
//! are, so a row keeps only their total chance and that of the likeliest.

use super::number::{Exact, Real};
use crate::base::budget::{Budget, Limit, Meter, bytes_of};
use crate::base::id::id;
use crate::base::interner::Interner;
use crate::model::{Signal, StateId};

id!(ShapeId);
id!(
    /// The likeliest value of a row, as far as it has been drawn. The first says nothing.
    GuessId
);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Row {
    pub shape: ShapeId,
    pub guess: GuessId,
    /// The chance of the whole class.
    pub mass: Exact,
    /// The chance of its likeliest value.
    pub peak: Exact,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Entry {
    pub phase: Phase,
    pub state: StateId,
    pub chance: Exact,
}

/// How far a run has got on its way to the next signal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Phase {
    Running,
    /// It goes on once the secret component at this position has been drawn.
    Needs(u32),
    Signalled(Signal),
    Silent,
}

impl Row {
    /// The part of the row on which something of this chance happens, and leaves this shape.
    #[inline]
    pub fn given(self, shape: ShapeId, chance: Exact) -> Self {
        Self { shape, mass: self.mass * chance, peak: self.peak * chance, ..self }
    }

    /// Takes in a row of the same shape, and says whether its likeliest value is now that row's.
    #[inline]
    pub fn absorb(&mut self, other: &Self) -> bool {
        self.mass += other.mass;
        let is_likelier = other.peak.real > self.peak.real && other.peak != self.peak;
        if is_likelier {
            (self.peak, self.guess) = (other.peak, other.guess);
        }
        is_likelier
    }
}

/// Makes one row of all that have one shape. Returns the entropy that this hides, times their chance.
pub fn merge(rows: &mut Vec<Row>) -> Real {
    rows.sort_by_key(|row| row.shape);
    let mut hidden = Real::ZERO;
    for alike in rows.chunk_by(|first, second| first.shape == second.shape).filter(|alike| alike.len() > 1) {
        hidden += entropy(alike);
    }
    rows.dedup_by(|later, kept| {
        let is_alike = later.shape == kept.shape;
        if is_alike {
            kept.absorb(later);
        }
        is_alike
    });
    hidden
}

/// The entropy of which row it is, in bits, times the chance of them all.
pub fn entropy(rows: &[Row]) -> Real {
    let total: Real = rows.iter().map(|row| row.mass.real).sum();
    rows.iter().map(|row| row.mass.real * Real::new((total / row.mass.real).log2())).sum()
}

/// A belief, in the form in which it is equal to all that it is proportional to.
pub struct Scaled {
    /// Their masses add up to 1. No peak is greater than its mass, and one is equal to it.
    pub rows: Vec<Row>,
    /// What the masses were divided by.
    pub chance: Real,
    /// What the peaks were divided by besides.
    pub scale: Real,
}

impl Scaled {
    /// There must be a row.
    pub fn new(mut rows: Vec<Row>) -> Self {
        let share = |row: &Row| row.peak.real / row.mass.real;
        let purest = *rows.iter().max_by_key(|row| share(row)).expect("a belief has a row");
        let total: Exact = rows.iter().map(|row| row.mass).sum();
        if let [only] = &mut rows[..] {
            (only.mass, only.peak) = (Exact::ONE, Exact::ONE);
        } else {
            let per_both = (total * purest.peak).inverse();
            let (for_masses, for_peaks) = (per_both * purest.peak, per_both * purest.mass);
            for row in &mut rows {
                (row.mass, row.peak) = (row.mass * for_masses, row.peak * for_peaks);
            }
        }
        Self { rows, chance: total.real, scale: share(&purest) }
    }
}

pub struct Shapes {
    table: Interner<ShapeId, Entry>,
    /// For each state, the shape that runs in it for sure, or else the first id. Most are such, and need no hashing.
    certain: Vec<ShapeId>,
    meter: Meter,
}

impl Shapes {
    pub fn new(budget: &Budget) -> Self {
        Self { table: Interner::default(), certain: Vec::new(), meter: budget.meter() }
    }

    #[inline]
    pub fn get(&self, shape: ShapeId) -> &[Entry] {
        self.table.get(shape)
    }

    /// The shape that the entries are a multiple of, and their total. There must be an entry. They are used up.
    pub fn intern(&mut self, entries: &mut Vec<Entry>) -> Result<(ShapeId, Exact), Limit> {
        entries.sort_by_key(|entry| (entry.phase, entry.state));
        entries.dedup_by(|later, kept| {
            let is_repeat = (later.phase, later.state) == (kept.phase, kept.state);
            if is_repeat {
                kept.chance += later.chance;
            }
            is_repeat
        });
        let total: Exact = entries.iter().map(|entry| entry.chance).sum();
        if let [only] = &mut entries[..] {
            only.chance = Exact::ONE;
        } else {
            self.meter.budget().spend(30)?;
            let per_total = total.inverse();
            for entry in entries.iter_mut() {
                entry.chance = entry.chance * per_total;
            }
        }
        self.meter.budget().spend(10 + 4 * entries.len() as u64)?;
        let shape = if let [Entry { phase: Phase::Running, state, .. }] = entries[..] {
            self.certain.resize(self.certain.len().max(state.index() + 1), ShapeId::default());
            if self.certain[state.index()] == ShapeId::default() {
                self.certain[state.index()] = self.table.push(entries);
            }
            self.certain[state.index()]
        } else {
            self.table.intern(entries)
        };
        entries.clear();
        self.meter.track(self.table.bytes() + bytes_of(&self.certain))?;
        Ok((shape, total))
    }
}

/// Partial values of the secret, each an earlier one with one more piece.
pub struct Guesses {
    links: Vec<(GuessId, Piece, i64)>,
    meter: Meter,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Piece {
    /// The component at this position.
    Component(u32),
    /// The part of the secret's value with this index.
    Computed(u32),
}

impl Guesses {
    pub fn new(budget: &Budget) -> Self {
        Self { links: Vec::new(), meter: budget.meter() }
    }

    pub fn extended(&mut self, guess: GuessId, piece: Piece, value: i64) -> Result<GuessId, Limit> {
        self.links.push((guess, piece, value));
        self.meter.track(bytes_of(&self.links))?;
        Ok(GuessId::new(self.links.len()))
    }

    pub fn value(&self, mut guess: GuessId, piece: Piece) -> Option<i64> {
        loop {
            let (earlier, own, value) = self.links[guess.index().checked_sub(1)?];
            if own == piece {
                return Some(value);
            }
            guess = earlier;
        }
    }
}
