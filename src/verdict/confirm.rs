//! The replay of an observation that an engine calls revealing.

use super::spaces::{Effort, Spaces, Task};
use crate::base::budget::Limit;
use crate::base::property::Property;
use crate::model::{Expr, Signal, ValuePart, View};
use crate::space::{Count, StateSpace};
use crate::witness::{Context, Explanation, Hindsight, Judge, Replay, Witness};

/// How much to find out about a check. The verdict and the witness are the same for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    /// With its witness, and no more.
    Verdict,
    /// Also the notes on a check that passes.
    Witness,
    /// Also why it is a leak, and the largest K that would hold.
    Explanation,
    /// Also more than one alibi.
    Picture,
}

pub struct Claim<'a> {
    pub context: Context<'a>,
    pub property: Property,
    pub observation: &'a [Signal],
    /// What the intruder knows of the initial state.
    pub starts: Option<Expr>,
    /// A value of the initial state, for an explanation that says how many of those are left.
    pub counted: Option<&'a [ValuePart]>,
}

pub struct Confirmed {
    pub witness: Witness,
    /// These two are given if they were asked for, and fitted the budget.
    pub explanation: Option<Explanation>,
    pub counts: Option<[Count; 2]>,
}

const CONFIRMED: &str = "the definitions confirm every leak that an engine finds";

impl<'a> Claim<'a> {
    pub fn new(spaces: &Spaces<'a>, view: View, property: Property, observation: &'a [Signal]) -> Self {
        let context = Context::new(spaces.model, view, &spaces.budget);
        Self { context, property, observation, starts: None, counted: None }
    }

    pub fn confirm(self, spaces: &Spaces, view: View, detail: Detail) -> Result<Confirmed, Limit> {
        let mut confirmation = Confirmation { claim: self, detail, confirmed: None };
        let result = spaces.solve(view, Effort::Full, &mut confirmation);
        confirmation.confirmed.ok_or_else(|| result.expect_err("only a limit leaves a leak without a witness"))
    }

    pub fn delay(mut self, spaces: &Spaces, view: View) -> Result<u64, Limit> {
        spaces.solve(view, Effort::Full, &mut self)
    }

    fn replay<S: StateSpace>(&self, space: &mut S) -> Result<Replay<'a, S>, Limit> {
        let mut starts = space.initial()?;
        if let Some(condition) = &self.starts {
            let condition = space.condition(condition)?;
            starts = space.restrict(&starts, &condition)?;
        }
        let replay = Replay::follow(space, self.observation, 0, starts, |_, _| Ok(None))?;
        assert!(replay.end() > self.observation.len(), "{CONFIRMED}");
        Ok(replay)
    }
}

impl Task for Claim<'_> {
    /// The delay.
    type Output = u64;

    fn run<S: StateSpace>(&mut self, space: &mut S) -> Result<u64, Limit> {
        let (replay, judge) = (self.replay(space)?, Judge::new(space, &self.context, self.context.secret)?);
        let disclosure =
            judge.disclosure(space, &mut Hindsight::new(&replay, self.observation.len()), self.property)?;
        Ok(disclosure.expect(CONFIRMED).delay as u64)
    }
}

struct Confirmation<'a> {
    claim: Claim<'a>,
    detail: Detail,
    /// Its witness is from the first space that finds one, so that it does not depend on the detail.
    confirmed: Option<Confirmed>,
}

impl Task for Confirmation<'_> {
    type Output = ();

    fn run<S: StateSpace>(&mut self, space: &mut S) -> Result<(), Limit> {
        let Claim { ref context, property, observation, counted, .. } = self.claim;
        let replay = self.claim.replay(space)?;
        let mut hindsight = Hindsight::new(&replay, observation.len());
        let confirmed = match &mut self.confirmed {
            Some(confirmed) => confirmed,
            none => {
                let witness = Witness::of(space, context, &mut hindsight, property)?.expect(CONFIRMED);
                none.insert(Confirmed { witness, explanation: None, counts: None })
            }
        };
        if self.detail < Detail::Explanation {
            return Ok(());
        }
        let (witness, with_earlier_alibis) = (&confirmed.witness, self.detail == Detail::Picture);
        confirmed.explanation =
            match Explanation::of(space, context, &mut hindsight, property, witness, with_earlier_alibis) {
                // Sets that this space could follow but cannot take apart would be too much for any other.
                Err(Limit::Memory) => return Ok(()),
                explanation => Some(explanation?),
            };
        if let Some(parts) = counted {
            let fitting = hindsight.states(space, 0)?;
            let left = space.intersection(&fitting, replay.entered(0))?;
            confirmed.counts = Some([space.count_values(&left, parts)?, space.count_values(replay.entered(0), parts)?]);
        }
        Ok(())
    }
}
