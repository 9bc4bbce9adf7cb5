//! The replay of an observation that an engine calls revealing.

use super::spaces::{Effort, Spaces, Task};
use crate::base::budget::Limit;
use crate::base::property::Property;
use crate::model::{Signal, View};
use crate::space::StateSpace;
use crate::witness::{Context, Explanation, Hindsight, Judge, Replay, Witness};

/// How much to find out about a leak. The verdict and the witness are the same for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    Witness,
    /// Also why it is a leak, and the largest K that would hold.
    Explanation,
    /// Also more than one alibi.
    Picture,
}

const CONFIRMED: &str = "the definitions confirm every leak that an engine finds";

/// The witness, and its explanation if that was asked for and fits the budget.
pub fn confirm(
    spaces: &Spaces,
    view: View,
    property: Property,
    observation: &[Signal],
    detail: Detail,
) -> Result<(Witness, Option<Explanation>), Limit> {
    let claim = Claim { context: Context::new(spaces.model, view, &spaces.budget), property, observation };
    let mut confirmation = Confirmation { claim, detail, witness: None };
    let explanation = spaces.solve(view, Effort::Full, &mut confirmation);
    match confirmation.witness {
        Some(witness) => Ok((witness, explanation.ok().flatten())),
        None => Err(explanation.err().expect("only a limit leaves a leak without a witness")),
    }
}

pub fn delay(spaces: &Spaces, view: View, property: Property, observation: &[Signal]) -> Result<u64, Limit> {
    spaces.solve(
        view,
        Effort::Full,
        &mut Claim { context: Context::new(spaces.model, view, &spaces.budget), property, observation },
    )
}

struct Claim<'a> {
    context: Context<'a>,
    property: Property,
    observation: &'a [Signal],
}

impl<'a> Claim<'a> {
    fn replay<S: StateSpace>(&self, space: &mut S) -> Result<Replay<'a, S>, Limit> {
        let replay = Replay::new(space, self.observation)?;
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
    /// From the first space that finds one, so that it does not depend on the detail.
    witness: Option<Witness>,
}

impl Task for Confirmation<'_> {
    type Output = Option<Explanation>;

    fn run<S: StateSpace>(&mut self, space: &mut S) -> Result<Self::Output, Limit> {
        let Claim { context, property, observation } = &self.claim;
        let replay = self.claim.replay(space)?;
        let mut hindsight = Hindsight::new(&replay, observation.len());
        let witness = match &mut self.witness {
            Some(witness) => witness,
            none => none.insert(Witness::of(space, context, &mut hindsight, *property)?.expect(CONFIRMED)),
        };
        if self.detail == Detail::Witness {
            return Ok(None);
        }
        let with_earlier_alibis = self.detail == Detail::Picture;
        Explanation::of(space, context, &mut hindsight, *property, witness, with_earlier_alibis).map(Some)
    }
}
