//! Noninterference, as one window that opens at the start and speaks of all values at once.
//!
//! A tag stands for an initial state with a value, by a copy of all that the value and the `except` part are read from.
//! Its real runs start wherever the `except` part is the tag's, and its alibis where the value is too. An observation
//! rules the tag's value out when the tag has real runs and no alibi.

use super::problem::Problem;
use super::window::Window;
use crate::base::budget::Limit;
use crate::diagram::Bdd;
use crate::encoding::Slot;
use crate::model::{Signal, State};

impl Problem<'_> {
    /// The initial states that have a value.
    pub fn valued_starts(&self) -> Result<Bdd, Limit> {
        self.diagrams().and(self.initial()?, &self.secrecy.holds)
    }

    /// Each of them with every tag that has its `except` part.
    pub fn tagged_starts(&self) -> Result<Bdd, Limit> {
        let (diagrams, starts) = (self.diagrams(), self.valued_starts()?);
        let tags = diagrams.shift(&self.secrecy.sources(&self.encoding, &starts)?, Slot::Real.to(Slot::Tag))?;
        diagrams.and(&diagrams.and(&starts, &self.encoding.agree_on(&self.secrecy.released, Slot::Tag)?)?, &tags)
    }

    pub fn first_window(&self) -> Result<Option<Window>, Limit> {
        let real = self.tagged_starts()?;
        self.closed(&real, &self.diagrams().and(&real, &self.encoding.agree_on(&self.secrecy.digits, Slot::Tag)?)?)
    }

    pub fn tags_ruled_out(&self, Window { real, alibis }: &Window) -> Result<Bdd, Limit> {
        self.diagrams().and_not(&self.without(real, Slot::Real)?, &self.without(alibis, Slot::Real)?)
    }

    /// An initial state whose value this observation, which is a leak, rules out.
    pub fn start_ruled_out(&self, observation: &[Signal]) -> Result<State, Limit> {
        const IS_LEAK: &str = "a leak has real runs";
        let mut window = self.first_window()?.expect(IS_LEAK);
        for &signal in observation {
            window = self.after(&window, signal)?.expect(IS_LEAK);
        }
        let sources = self.diagrams().shift(&self.tags_ruled_out(&window)?, Slot::Tag.to(Slot::Real))?;
        self.encoding.pick(&self.diagrams().and(&sources, &self.valued_starts()?)?, None)
    }
}
