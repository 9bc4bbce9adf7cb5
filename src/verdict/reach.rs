//! `check reachable`.

use super::checker::EngineKind;
use super::spaces::{Spaces, Task};
use crate::base::budget::{Limit, Usage};
use crate::model::{Expr, View};
use crate::space::{Moves, StateSpace};
use crate::witness::{Context, Place, Run, Taken};

pub struct Reach {
    /// `None` if no run gets there.
    pub answer: Result<Option<Reached>, Limit>,
    pub usage: Usage,
}

pub struct Reached {
    /// The condition holds at its end.
    pub run: Run,
    /// Where its last transition is written, if it has any.
    pub last: Option<Place>,
}

pub fn reach(spaces: &Spaces, engine: EngineKind, condition: &Expr) -> Reach {
    spaces.budget.begin_check();
    let mut search = RunSearch { context: Context::new(spaces.model, View::default(), &spaces.budget), condition };
    let answer = spaces.budget.check_time().and_then(|()| spaces.solve_by(engine, View::default(), &mut search));
    Reach { answer, usage: spaces.budget.usage() }
}

struct RunSearch<'a> {
    context: Context<'a>,
    condition: &'a Expr,
}

impl Task for RunSearch<'_> {
    type Output = Option<Reached>;

    fn run<S: StateSpace>(&mut self, space: &mut S) -> Result<Option<Reached>, Limit> {
        let goal = space.condition(self.condition)?;
        let Some(path) = space.run_to(&goal)? else { return Ok(None) };
        let context = &self.context;
        assert!(
            context.stepper.holds(self.condition, &path[path.len() - 1], &context.budget)?,
            "the run ends where it should"
        );
        let run = Run::new(context, path[0].clone(), Taken::along(context, &path, Moves::All)?);
        let last = match run.transitions.len().checked_sub(1) {
            Some(position) => Some(Place::from(&run.shares(context, position)?[0])),
            None => None,
        };
        Ok(Some(Reached { run, last }))
    }
}
