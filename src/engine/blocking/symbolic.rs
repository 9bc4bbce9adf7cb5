//! Saturates forwards from the start, and then backwards from the goal within what was reached.

use super::RunToBlock;
use crate::base::budget::{Budget, Limit};
use crate::diagram::{Direction, Pathfinder, Point, Step};
use crate::encoding::{Encoding, Slot, Transitions};
use crate::model::{Expr, IntruderId, Model};

pub fn decide(model: &Model, goal: &Expr, budget: &Budget) -> Result<Option<RunToBlock>, Limit> {
    let encoding = Encoding::new(model, budget)?;
    let diagrams = &encoding.diagrams;
    diagrams.with_stack(|| {
        let relations = Transitions::new(model, model.intruder(IntruderId::default())).all(&encoding)?;
        let steps: Vec<Step> = relations.into_iter().map(Step::single).collect();
        let (schedule, initial, anywhere) =
            (diagrams.schedule(steps.clone())?, encoding.initial()?, diagrams.constant(true));
        let reachable = diagrams.closure(&initial, &schedule, Direction::Forward, &anywhere)?;
        let goals = diagrams.and(&reachable, &encoding.holds(goal)?)?;
        let blocking =
            diagrams.and_not(&reachable, &diagrams.closure(&goals, &schedule, Direction::Backward, &reachable)?)?;
        if blocking.is_false() {
            return Ok(None);
        }
        let path = Pathfinder::new(diagrams, &steps, &anywhere)?.path(&initial, &blocking)?;
        budget.meter().update(path.steps.len() * model.component_count() * size_of::<i64>())?;
        let state = |point: &Point| encoding.state(|bit| point.get(bit.level(Slot::Real)));
        let states = path.points().map(state).collect();
        Ok(Some(RunToBlock { states, is_shortest: path.is_shortest }))
    })
}
