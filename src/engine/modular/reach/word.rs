//! A word that grows anywhere, and that finds the occurrences of a few symbols without being read through.
//!
//! It is a linked list whose entries have increasing ranks. A new entry takes a rank between its
//! neighbours', and when there is none left, all are spread out again.

use rustc_hash::FxHashMap;

use super::member::Symbol;
use crate::base::budget::{Budget, Limit, Meter, bytes_of};

/// An entry of the word. It stays valid as the word grows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Place(usize);

pub struct Word {
    entries: Vec<Occurrence>,
    places: FxHashMap<Symbol, Vec<Place>>,
    meter: Meter,
}

struct Occurrence {
    symbol: Symbol,
    previous: Place,
    next: Place,
    /// `None` once it has been cut off.
    rank: Option<u128>,
}

impl Word {
    /// These two hold no symbol.
    pub const START: Place = Place(0);
    pub const END: Place = Place(1);

    pub fn new(budget: &Budget) -> Self {
        let end =
            |rank| Occurrence { symbol: Symbol::default(), previous: Self::START, next: Self::END, rank: Some(rank) };
        Self { entries: vec![end(0), end(u128::MAX)], places: FxHashMap::default(), meter: budget.meter() }
    }

    /// Where these symbols occur, in order, each with what it came with.
    pub fn occurrences<T: Copy>(&self, alphabet: &[(Symbol, T)]) -> Vec<(Place, T)> {
        let mut found = Vec::new();
        for &(symbol, label) in alphabet {
            found.extend(self.places.get(&symbol).into_iter().flatten().map(|&place| (place, label)));
        }
        found.retain(|(place, _)| self.entries[place.0].rank.is_some());
        found.sort_by_key(|(place, _)| self.entries[place.0].rank);
        found
    }

    pub fn insert_before(&mut self, next: Place, symbols: &[Symbol]) -> Result<(), Limit> {
        self.insert_after(self.entries[next.0].previous, symbols)
    }

    pub fn insert_after(&mut self, mut previous: Place, symbols: &[Symbol]) -> Result<(), Limit> {
        let next = self.entries[previous.0].next;
        let spacing = |word: &Self| (word.rank(next) - word.rank(previous)) / (symbols.len() as u128 + 1);
        if spacing(self) == 0 {
            self.meter.budget().spend(self.entries.len() as u64)?;
            self.spread();
        }
        let spacing = spacing(self);
        for &symbol in symbols {
            let place = Place(self.entries.len());
            self.entries.push(Occurrence { symbol, previous, next, rank: Some(self.rank(previous) + spacing) });
            self.places.entry(symbol).or_default().push(place);
            self.link(previous, place);
            previous = place;
        }
        self.link(previous, next);
        self.meter.budget().spend(4 * symbols.len() as u64)?;
        self.meter.track(2 * bytes_of(&self.entries))
    }

    pub fn cut_after(&mut self, last: Place) {
        for place in self.places_after(last) {
            self.entries[place.0].rank = None;
        }
        self.link(last, Self::END);
    }

    pub fn symbols(&self) -> Vec<Symbol> {
        self.places_after(Self::START).into_iter().map(|place| self.entries[place.0].symbol).collect()
    }

    fn rank(&self, place: Place) -> u128 {
        self.entries[place.0].rank.expect("nothing is inserted beside an entry that was cut off")
    }

    fn link(&mut self, previous: Place, next: Place) {
        self.entries[previous.0].next = next;
        self.entries[next.0].previous = previous;
    }

    fn spread(&mut self) {
        let spacing = u128::MAX / self.entries.len() as u128;
        for (place, position) in self.places_after(Self::START).into_iter().zip(1..) {
            self.entries[place.0].rank = Some(spacing * position);
        }
    }

    fn places_after(&self, place: Place) -> Vec<Place> {
        let places = std::iter::successors(Some(place), |place| Some(self.entries[place.0].next));
        places.skip(1).take_while(|&place| place != Self::END).collect()
    }
}
