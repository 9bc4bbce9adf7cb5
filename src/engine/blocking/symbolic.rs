//! Finds the blocking states by saturation, in one of two ways.
//!
//! The usual way goes forwards from the start, and then backwards from the goal within what was reached. But where parts
//! enter a line at the top of the order, the forward sets count them, which takes quadratic time. So a way that only
//! goes backwards is tried first, for as long as it takes linear time.

use super::RunToBlock;
use crate::base::budget::{Budget, Limit};
use crate::diagram::{Bdd, Diagrams, Direction, Pathfinder, Point, Schedule, Step};
use crate::encoding::{Encoding, Slot, Transitions};
use crate::model::{Expr, IntruderId, Model};

/// What the way backwards may take for each automaton and variable.
const BACKWARD_WORK_PER_COMPONENT: u64 = 4_000;

pub fn decide(model: &Model, goal: &Expr, budget: &Budget) -> Result<Option<RunToBlock>, Limit> {
    let backward_work = BACKWARD_WORK_PER_COMPONENT * model.component_count() as u64;
    decide_by(model, goal, budget, &|search| match budget.within(backward_work, || search.backwards())? {
        Some(blocking) => Ok(blocking),
        None => search.forwards(),
    })
}

/// Gives `None` if no reachable state blocks, and else a set whose reachable states are those that block.
pub type Way<'a> = &'a dyn Fn(&BlockSearch) -> Result<Option<Bdd>, Limit>;

pub fn decide_by(model: &Model, goal: &Expr, budget: &Budget, way: Way) -> Result<Option<RunToBlock>, Limit> {
    let encoding = Encoding::new(model, budget)?;
    let diagrams = &encoding.diagrams;
    diagrams.with_stack(|| {
        let relations = Transitions::new(model, model.intruder(IntruderId::default())).all(&encoding)?;
        let steps: Vec<Step> = relations.into_iter().map(Step::single).collect();
        let search = BlockSearch {
            diagrams,
            schedule: diagrams.schedule(steps.clone())?,
            initial: encoding.initial()?,
            goal: encoding.holds(goal)?,
            anywhere: diagrams.constant(true),
        };
        let Some(blocking) = way(&search)? else { return Ok(None) };
        let path = Pathfinder::new(diagrams, &steps, &search.anywhere)?.path(&search.initial, &blocking)?;
        budget.meter().update(path.steps.len() * model.component_count() * size_of::<i64>())?;
        let state = |point: &Point| encoding.state(|bit| point.get(bit.level(Slot::Real)));
        Ok(Some(RunToBlock { states: path.points().map(state).collect(), is_shortest: path.is_shortest }))
    })
}

pub struct BlockSearch<'a> {
    diagrams: &'a Diagrams,
    schedule: Schedule,
    initial: Bdd,
    goal: Bdd,
    anywhere: Bdd,
}

impl BlockSearch<'_> {
    pub fn backwards(&self) -> Result<Option<Bdd>, Limit> {
        let blocking = self.diagrams.not(&self.leading_to(&self.goal, &self.anywhere)?)?;
        let doomed_starts = self.diagrams.and(&self.leading_to(&blocking, &self.anywhere)?, &self.initial)?;
        Ok((!doomed_starts.is_false()).then_some(blocking))
    }

    pub fn forwards(&self) -> Result<Option<Bdd>, Limit> {
        let diagrams = self.diagrams;
        log::info!("symbolic: goes forwards from the start");
        let reachable = diagrams.closure(&self.initial, &self.schedule, Direction::Forward, &self.anywhere)?;
        log::info!("symbolic: has the reachable states, and goes backwards from the goal");
        let hopeful = self.leading_to(&diagrams.and(&reachable, &self.goal)?, &reachable)?;
        Ok(Some(diagrams.and_not(&reachable, &hopeful)?).filter(|blocking| !blocking.is_false()))
    }

    fn leading_to(&self, set: &Bdd, within: &Bdd) -> Result<Bdd, Limit> {
        self.diagrams.closure(set, &self.schedule, Direction::Backward, within)
    }
}
