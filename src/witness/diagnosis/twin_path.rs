//! Two runs that show the same, as a method hands them over.

use crate::base::budget::{Limit, Meter};
use crate::model::{Signal, State};

pub struct TwinPath {
    pub(super) real: Vec<State>,
    pub(super) alibi: Vec<State>,
    pub(super) turns: Vec<Turn>,
}

/// With the states that it leads to.
pub enum TwinStep {
    /// A hidden move of one run.
    Real(State),
    Alibi(State),
    /// The real run, and then the alibi.
    Both(Signal, State, State),
}

/// Where the two runs are after a step, and what the step shows.
#[derive(Clone, Copy)]
pub(super) struct Turn {
    pub shown: Option<Signal>,
    pub real: usize,
    pub alibi: usize,
}

impl TwinPath {
    pub fn new(real: State, alibi: State) -> Self {
        Self { real: vec![real], alibi: vec![alibi], turns: vec![Turn { shown: None, real: 0, alibi: 0 }] }
    }

    pub fn push(&mut self, step: TwinStep, meter: &mut Meter) -> Result<(), Limit> {
        let (shown, real, alibi) = match step {
            TwinStep::Real(real) => (None, Some(real), None),
            TwinStep::Alibi(alibi) => (None, None, Some(alibi)),
            TwinStep::Both(signal, real, alibi) => (Some(signal), Some(real), Some(alibi)),
        };
        for state in real.iter().chain(&alibi) {
            meter.budget().spend((state.locations.len() + state.values.len()) as u64)?;
            meter.grow(size_of::<(Turn, State)>() + size_of_val(&*state.locations) + size_of_val(&*state.values))?;
        }
        self.real.extend(real);
        self.alibi.extend(alibi);
        self.turns.push(Turn { shown, real: self.real.len() - 1, alibi: self.alibi.len() - 1 });
        Ok(())
    }
}
