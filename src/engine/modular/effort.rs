//! Counts the method's work and memory.

use crate::base::budget::{Budget, Limit, Meter};

/// Why a piece of work was broken off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Limit(Limit),
    /// One automaton grew past its cap. This goes no further than [`Effort::capped`].
    TooLarge,
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

/// A unit of work is about one look at one transition.
pub struct Effort {
    work: u64,
    /// The work that the construction of one automaton may take.
    pub cap: u64,
    /// The work at which the construction under way is too large.
    cap_reached_at: u64,
    /// The work that the budget has been told of.
    reported: u64,
    bytes: usize,
    meter: Meter,
}

/// About a tenth of a second. Above it, questions that can only find a leak are no longer asked.
pub const MODEST_CAP: u64 = 1 << 23;

/// Well under a millisecond.
const WORK_BETWEEN_CHECKS: u64 = 50_000;

impl Effort {
    pub fn new(budget: &Budget) -> Self {
        Self { work: 0, cap: u64::MAX, cap_reached_at: u64::MAX, reported: 0, bytes: 0, meter: budget.meter() }
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    pub fn budget(&self) -> &Budget {
        self.meter.budget()
    }

    #[inline]
    pub fn spend(&mut self, work: usize) -> Result<(), Halt> {
        self.work += work as u64;
        if self.work - self.reported >= WORK_BETWEEN_CHECKS {
            self.budget().spend(self.work - self.reported)?;
            self.reported = self.work;
            self.meter.update(self.bytes)?;
        }
        if self.work > self.cap_reached_at { Err(Halt::TooLarge) } else { Ok(()) }
    }

    /// Counts memory until the enclosing [`Self::capped`] ends, or else until it is released.
    #[inline]
    pub fn hold(&mut self, bytes: usize) {
        self.bytes += bytes;
    }

    pub fn release(&mut self, bytes: usize) {
        self.bytes -= bytes;
    }

    /// Runs one construction, and gives `None` if it takes more than so much work. These do not nest.
    pub fn capped<T>(&mut self, cap: u64, build: impl FnOnce(&mut Self) -> Result<T, Halt>) -> Result<Option<T>, Halt> {
        let bytes = self.bytes;
        self.cap_reached_at = self.work.saturating_add(cap);
        let result = build(self);
        (self.bytes, self.cap_reached_at) = (bytes, u64::MAX);
        match result {
            Ok(built) => Ok(Some(built)),
            Err(Halt::TooLarge) => Ok(None),
            Err(halt) => Err(halt),
        }
    }
}
