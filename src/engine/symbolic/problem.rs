//! One check, as diagrams.

use std::cell::OnceCell;

use super::secrecy::Secrecy;
use crate::base::budget::{Budget, Limit};
use crate::base::property::{Property, Strength};
use crate::diagram::{Bdd, Diagrams, Direction, Schedule};
use crate::encoding::{Encoding, Slot, Start, Transitions, get_or_build};
use crate::model::{Model, Signal, ValuePart, View};

/// A property, with the greatest delay that counts as a leak.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    Initial,
    Weak(u64),
    Strong(u64),
    Noninterference,
}

pub struct Problem<'m> {
    pub encoding: Encoding<'m>,
    pub transitions: Transitions,
    pub secrecy: Secrecy<'m>,
    pub question: Question,
    pub start: Start,
    initial: OnceCell<Bdd>,
    /// Set once it is known where variables are dead. Closures may begin to forget at any time.
    pub hidden_and_forgetting: OnceCell<Schedule>,
}

impl<'m> Problem<'m> {
    pub fn new(model: &'m Model, view: View, property: Property, budget: &Budget) -> Result<Self, Limit> {
        let question = match property.strength() {
            _ if property == Property::InitialState => Question::Initial,
            Strength::Weak => Question::Weak(property.bound()),
            Strength::Strong => Question::Strong(property.bound()),
        };
        let encoding = Encoding::for_secret(model, model.secret(view.secret), budget)?;
        let secrecy = encoding.diagrams.with_stack(|| Secrecy::new(&encoding, model.secret(view.secret)))?;
        Self::of(encoding, view, secrecy, question)
    }

    pub fn noninterference(
        model: &'m Model,
        view: View,
        released: &[ValuePart],
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let secret = model.secret(view.secret);
        let encoding = if released.is_empty() {
            Encoding::for_secret(model, secret, budget)?
        } else {
            Encoding::new(model, budget)?
        };
        let secrecy = encoding.diagrams.with_stack(|| Secrecy::for_noninterference(&encoding, secret, released))?;
        Self::of(encoding, view, secrecy, Question::Noninterference)
    }

    fn of(encoding: Encoding<'m>, view: View, secrecy: Secrecy<'m>, question: Question) -> Result<Self, Limit> {
        let (model, start) = (encoding.model, encoding.diagrams.with_stack(|| Start::of(&encoding))?);
        Ok(Self {
            transitions: Transitions::new(model, model.intruder(view.intruder)),
            encoding,
            secrecy,
            question,
            start,
            initial: OnceCell::new(),
            hidden_and_forgetting: OnceCell::new(),
        })
    }

    pub fn diagrams(&self) -> &Diagrams {
        &self.encoding.diagrams
    }

    /// With the deferred conditions, so it may be too large to build.
    pub fn initial(&self) -> Result<&Bdd, Limit> {
        if self.start.deferred.is_empty() {
            return Ok(&self.start.states);
        }
        get_or_build(&self.initial, || self.encoding.initial())
    }

    pub fn is_strong(&self) -> bool {
        matches!(self.question, Question::Strong(_))
    }

    /// The set, and where hidden moves lead from it.
    pub fn closure(&self, set: &Bdd) -> Result<Bdd, Limit> {
        self.closure_within(set, &self.diagrams().constant(true))
    }

    /// The part of the set that is in `within`, and where hidden moves in `within` lead from it.
    pub fn closure_within(&self, set: &Bdd, within: &Bdd) -> Result<Bdd, Limit> {
        let (diagrams, hidden) = (self.diagrams(), self.transitions.hidden_steps(&self.encoding)?);
        let steps = self.hidden_and_forgetting.get().unwrap_or(hidden);
        diagrams.closure(&diagrams.and(set, within)?, steps, Direction::Forward, within)
    }

    /// The states that the signal enters from the set.
    pub fn image(&self, set: &Bdd, signal: Signal) -> Result<Bdd, Limit> {
        self.diagrams().image(set, self.transitions.seen(&self.encoding, signal)?, Direction::Forward)
    }

    /// Quantifies one copy of the state away.
    pub fn without(&self, set: &Bdd, slot: Slot) -> Result<Bdd, Limit> {
        self.diagrams().exists(set, self.encoding.cube(slot)?)
    }
}
