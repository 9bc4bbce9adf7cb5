//! The largest K that holds, which is one less than the least delay of any leak.

use std::fmt;

/// The answer to `K-step weak max` or `K-step strong max`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LargestK {
    /// Not even K = 0 holds.
    None,
    /// This K holds, and the next does not.
    Finite(u64),
    /// Every K holds.
    Infinite,
}

impl LargestK {
    pub(crate) fn below(least_delay: u64) -> Self {
        least_delay.checked_sub(1).map_or(Self::None, Self::Finite)
    }
}

impl fmt::Display for LargestK {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::None => f.write_str("none"),
            Self::Finite(k) => k.fmt(f),
            Self::Infinite => f.write_str("infinite"),
        }
    }
}

/// A binary search for the least delay. It is between `least` and `known`, and some leak has the second.
pub struct DelaySearch {
    pub least: u64,
    pub known: u64,
    is_first_guess: bool,
}

impl DelaySearch {
    pub fn below(known: u64) -> Self {
        Self { least: 0, known, is_first_guess: true }
    }

    /// The K to try next. The delay in hand is often the least, so the first guess tests just that.
    pub fn next_k(&mut self) -> Option<u64> {
        let below = self.known.checked_sub(1).filter(|&below| below >= self.least)?;
        Some(if std::mem::take(&mut self.is_first_guess) { below } else { self.least.midpoint(below) })
    }
}
