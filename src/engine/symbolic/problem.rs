//! One check, as diagrams.

use super::secrecy::Secrecy;
use crate::base::budget::{Budget, Limit};
use crate::base::property::{Property, Strength};
use crate::diagram::{Bdd, Diagrams, Direction};
use crate::encoding::{Encoding, Slot, Transitions};
use crate::model::{Model, Signal, View};

/// A property, with the greatest delay that counts as a leak.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    Initial,
    Weak(u64),
    Strong(u64),
}

pub struct Problem<'m> {
    pub encoding: Encoding<'m>,
    pub transitions: Transitions,
    pub secrecy: Secrecy<'m>,
    pub question: Question,
    pub initial: Bdd,
}

impl<'m> Problem<'m> {
    pub fn new(model: &'m Model, view: View, property: Property, budget: &Budget) -> Result<Self, Limit> {
        let question = match property.strength() {
            _ if property == Property::InitialState => Question::Initial,
            Strength::Weak => Question::Weak(property.bound()),
            Strength::Strong => Question::Strong(property.bound()),
        };
        let encoding = Encoding::for_secret(model, model.secret(view.secret), budget)?;
        let (secrecy, initial) = encoding.diagrams.with_stack(|| {
            Ok::<_, Limit>((Secrecy::new(&encoding, model.secret(view.secret))?, encoding.initial()?))
        })?;
        Ok(Self {
            transitions: Transitions::new(model, model.intruder(view.intruder)),
            encoding,
            secrecy,
            question,
            initial,
        })
    }

    pub fn diagrams(&self) -> &Diagrams {
        &self.encoding.diagrams
    }

    /// The set, and where hidden moves lead from it.
    pub fn closure(&self, set: &Bdd) -> Result<Bdd, Limit> {
        self.closure_within(set, &self.diagrams().constant(true))
    }

    /// The part of the set that is in `within`, and where hidden moves in `within` lead from it.
    pub fn closure_within(&self, set: &Bdd, within: &Bdd) -> Result<Bdd, Limit> {
        let (diagrams, hidden) = (self.diagrams(), self.transitions.hidden_steps(&self.encoding)?);
        diagrams.closure(&diagrams.and(set, within)?, hidden, Direction::Forward, within)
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
