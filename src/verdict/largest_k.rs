//! The largest K that holds, found by narrowing down the least delay of any leak.

use std::fmt;

use super::{Checker, Method, Undecided, Verdict, confirm};
use crate::engine::Probe;
use crate::model::View;
use crate::property::{Property, Strength};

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

/// The least delay is between these two, inclusive, and some leak has the second.
struct Interval {
    least: u64,
    known: u64,
    guesses: u32,
}

impl Interval {
    /// The K to try next. The delay in hand is often the least, so the first guess tests just that.
    fn next(&mut self) -> Option<u64> {
        self.guesses += 1;
        let below = self.known.checked_sub(1).filter(|&below| below >= self.least)?;
        Some(if self.guesses == 1 { below } else { self.least.midpoint(below) })
    }
}

impl Checker<'_> {
    pub(super) fn least_delay(&mut self, strength: Strength, view: View) -> Result<(Verdict, Method), Undecided> {
        let (mut best, mut shortest, method) = match self.decide(Property::InfiniteStep(strength), view)? {
            (Verdict::Leaks { witness, is_shortest }, method) => {
                let shortest = is_shortest.then_some(witness.observation.len());
                (witness, shortest, method)
            }
            opaque => return Ok(opaque),
        };
        let mut interval = Interval { least: 0, known: best.delay as u64, guesses: 0 };
        while let Some(k) = interval.next() {
            let bounds = (interval.least.checked_sub(1), Some(interval.known));
            let decided = self.decide(Property::KStep(strength, k), view);
            match decided
                .map_err(|stop| Undecided {
                    limit: stop.limit,
                    safe_length: None,
                    holds_for: bounds.0,
                    fails_for: bounds.1,
                })?
                .0
            {
                Verdict::Leaks { witness, .. } => (interval.known, best) = (witness.delay as u64, witness),
                _ => interval.least = k + 1,
            }
        }
        shortest = shortest.filter(|&length| length == best.observation.len());
        Ok((Verdict::Leaks { witness: best, is_shortest: shortest.is_some() }, method))
    }

    /// The largest K that holds in the system of the last leak, if a brief search can tell.
    pub fn largest_k_below(&mut self, strength: Strength, delay: usize) -> Option<LargestK> {
        let prepared = self.current.as_mut()?;
        let mut interval = Interval { least: 0, known: delay as u64, guesses: 0 };
        while let Some(k) = interval.next() {
            let property = Property::KStep(strength, k);
            match prepared.engine.probe(property) {
                Probe::Leak(observation) => {
                    interval.known = confirm(&mut prepared.system, property, observation).ok()?.delay as u64
                }
                Probe::Opaque => interval.least = k + 1,
                Probe::Undecided => return None,
            }
        }
        Some(LargestK::below(interval.known))
    }
}
