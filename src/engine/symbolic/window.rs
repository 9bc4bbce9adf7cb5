//! What the intruder knows about the runs since some step, at which a *window* opened.
//!
//! For a weak property, and for `initial-state`, the window follows the runs from that step's
//! states. `alibis` has those that were not secret then. `real` has the others, each tagged with
//! its value, but none that an alibi has caught up with. It is a leak when no alibi is left and
//! the real runs have too few values.
//!
//! For a strong property `real` is the estimate. `alibis` has, for each tag, the runs that have not
//! been secret for it since the window opened. It is a leak when some tag has none.

use super::problem::{Problem, Question};
use crate::base::budget::Limit;
use crate::diagram::Bdd;
use crate::encoding::Slot;
use crate::model::Signal;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Window {
    pub real: Bdd,
    pub alibis: Bdd,
}

/// How far a window seems to be from a leak.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Doubt {
    None,
    /// Logarithms of how many values are left, and of the alibis for each real run.
    Some {
        values: i64,
        alibis: i64,
    },
    /// Nothing is secret.
    Complete,
}

impl Problem<'_> {
    /// The doubt about the very states of a set, which is not empty.
    pub fn doubt_about(&self, states: &Bdd) -> Result<Doubt, Limit> {
        let secret = self.diagrams().and(states, &self.secrecy.holds)?;
        if secret.is_false() {
            return Ok(Doubt::Complete);
        }
        self.weak_doubt(&secret, &secret, &self.diagrams().and_not(states, &self.secrecy.holds)?)
    }

    /// `origins` has the values of the real runs.
    fn weak_doubt(&self, origins: &Bdd, real: &Bdd, alibis: &Bdd) -> Result<Doubt, Limit> {
        let candidates = self.secrecy.candidates(&self.encoding, origins)?;
        if alibis.is_false() && candidates.are_too_few {
            return Ok(Doubt::None);
        }
        Ok(Doubt::Some { values: candidates.plenty, alibis: self.log_ratio(alibis, real)? })
    }

    /// How unevenly the states are shared among the values, as a sum of logarithms. The rarer value is nearer to being
    /// ruled out. Only the first digits are weighed, since each takes a pass over the diagram.
    pub fn bias(&self, states: &Bdd) -> Result<i64, Limit> {
        const MOST_DIGITS: usize = 4;
        let mut bias = 0;
        for digit in self.secrecy.digits.iter().take(MOST_DIGITS) {
            let (set, clear) = (self.diagrams().and(states, digit)?, self.diagrams().and_not(states, digit)?);
            if !set.is_false() && !clear.is_false() {
                bias += self.log_ratio(&set, &clear)?.abs();
            }
        }
        Ok(bias)
    }

    fn log_ratio(&self, alibis: &Bdd, real: &Bdd) -> Result<i64, Limit> {
        if alibis.is_false() {
            return Ok(i64::MIN);
        }
        Ok(self.diagrams().listing(alibis)?.density().log_ratio(self.diagrams().listing(real)?.density()))
    }

    /// Opens a window on these states, for a weak property.
    pub fn weak_window(&self, states: &Bdd) -> Result<Option<Window>, Limit> {
        let (diagrams, secrecy) = (self.diagrams(), &self.secrecy);
        let real = secrecy.tagged(&self.encoding, &diagrams.and(states, &secrecy.holds)?)?;
        self.closed(&real, &diagrams.and_not(states, &secrecy.holds)?)
    }

    /// Opens a window on the states that a step enters, for a strong property.
    pub fn strong_window(&self, entered: &Bdd) -> Result<Option<Window>, Limit> {
        self.closed(entered, entered)
    }

    pub fn after(&self, window: &Window, signal: Signal) -> Result<Option<Window>, Limit> {
        self.closed(&self.image(&window.real, signal)?, &self.image(&window.alibis, signal)?)
    }

    /// Takes the hidden moves. `None` if no real run is left.
    pub fn closed(&self, real: &Bdd, alibis: &Bdd) -> Result<Option<Window>, Limit> {
        if real.is_false() {
            return Ok(None);
        }
        let real = self.closure(real)?;
        if self.is_strong() {
            let alibis = self.closure_within(alibis, self.secrecy.public_for_tag(&self.encoding)?)?;
            return Ok(Some(Window { real, alibis }));
        }
        let alibis = self.closure(alibis)?;
        let real = self.diagrams().and_not(&real, &alibis)?;
        Ok((!real.is_false()).then_some(Window { real, alibis }))
    }

    pub fn doubt(&self, window: &Window) -> Result<Doubt, Limit> {
        let (diagrams, Window { real, alibis }) = (self.diagrams(), window);
        if self.question == Question::Noninterference {
            let is_leak = !self.tags_ruled_out(window)?.is_false();
            return Ok(if is_leak {
                Doubt::None
            } else {
                Doubt::Some { values: 0, alibis: self.log_ratio(alibis, real)? }
            });
        }
        // An ordinary secret's one tag has no bits.
        let tags_in = |set: &Bdd| {
            if self.secrecy.is_ordinary() {
                Ok(diagrams.constant(!set.is_false()))
            } else {
                self.without(set, Slot::Real)
            }
        };
        if !self.is_strong() {
            return self.weak_doubt(&diagrams.shift(&tags_in(real)?, Slot::Tag.to(Slot::Real))?, real, alibis);
        }
        if !diagrams.and_not(self.secrecy.tags(&self.encoding)?, &tags_in(alibis)?)?.is_false() {
            return Ok(Doubt::None);
        }
        let values = if self.secrecy.is_ordinary() { 0 } else { self.plenty_of_values(real)? };
        Ok(Doubt::Some { values, alibis: self.log_ratio(alibis, real)? })
    }

    fn plenty_of_values(&self, estimate: &Bdd) -> Result<i64, Limit> {
        let secret = self.diagrams().and(estimate, &self.secrecy.holds)?;
        Ok(if secret.is_false() { 0 } else { self.secrecy.candidates(&self.encoding, &secret)?.plenty })
    }
}
