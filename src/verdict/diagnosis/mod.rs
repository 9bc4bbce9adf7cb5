//! `check diagnosable` and `check nonblocking`, from the question to the replayed witness.

use super::spaces::{Effort, Spaces, Task};
use super::{Checker, EngineKind, Method, Standing};
use crate::base::budget::{Budget, Limit, Usage};
use crate::engine::blocking::{self, RunToBlock};
use crate::engine::{Choice, diagnosis};
use crate::model::{DiagnosabilityCheck, Expr, Heading, Model, NonblockingCheck, Signal, View};
use crate::space::StateSpace;
use crate::witness::Context;
use crate::witness::diagnosis::{Blocked, Doubt, first_certain_step};

pub struct Diagnosis {
    /// `None` if the check holds.
    pub answer: Result<Option<Doubt>, Limit>,
    /// The least K that holds. It is known if a check with `within` holds, and sometimes if only its K is too small.
    pub least_k: Option<u64>,
    pub method: Option<Method>,
    pub usage: Usage,
}

pub struct Blocking {
    /// `None` if no state blocks.
    pub answer: Result<Option<Blocked>, Limit>,
    pub method: Option<Method>,
    pub usage: Usage,
}

impl Diagnosis {
    pub fn standing(&self, check: &DiagnosabilityCheck) -> Standing {
        standing(&self.answer, &check.heading)
    }
}

impl Blocking {
    pub fn standing(&self, check: &NonblockingCheck) -> Standing {
        standing(&self.answer, &check.heading)
    }
}

fn standing<Witness>(answer: &Result<Option<Witness>, Limit>, heading: &Heading) -> Standing {
    match answer {
        Err(_) => Standing::Unknown,
        Ok(witness) if witness.is_some() == heading.negated => Standing::Passed,
        Ok(_) => Standing::Failed,
    }
}

pub fn diagnosability(checker: &Checker, check: &DiagnosabilityCheck) -> Diagnosis {
    let Spaces { model, budget } = &checker.spaces;
    let (mut method, mut least_k) = (None, None);
    let answer = begin(checker).and_then(|choice| {
        let decided = diagnosis::decide(model, check, choice, checker.threads, budget)?;
        let context = Context::new(model, view_of(check), budget);
        let doubt = decided.result.doubt.map(|path| Doubt::replay(&context, check, &path)).transpose()?;
        (method, least_k) = (Some(Method::Entrant(decided.method, decided.work)), decided.result.least_k);
        Ok(doubt)
    });
    Diagnosis { answer, least_k, method, usage: budget.usage() }
}

pub fn nonblocking(checker: &Checker, check: &NonblockingCheck) -> Blocking {
    let Spaces { model, budget } = &checker.spaces;
    let mut method = None;
    let answer = begin(checker).and_then(|choice| {
        let decided = blocking::decide(model, &check.goal, choice, checker.threads, budget)?;
        let replay = |run| {
            let context = Context::new(model, View::default(), budget);
            checker.spaces.solve(View::default(), Effort::Full, &mut BlockReplay { context, goal: &check.goal, run })
        };
        let blocked = decided.result.map(replay).transpose()?;
        method = Some(Method::Entrant(decided.method, decided.work));
        Ok(blocked)
    });
    Blocking { answer, method, usage: budget.usage() }
}

/// The first step of the observation after which the check's observer is sure of its fault.
pub fn fault_certain_at(
    model: &Model,
    check: &DiagnosabilityCheck,
    observation: &[Signal],
    budget: &Budget,
) -> Result<Option<usize>, Limit> {
    let spaces = Spaces { model, budget: budget.clone() };
    spaces.solve(view_of(check), Effort::Full, &mut Certainty { fault: &check.fault, observation })
}

/// Starts the clock, and says which methods may run. The paper's constructions are about opacity alone.
fn begin(checker: &Checker) -> Result<Choice, Limit> {
    checker.spaces.budget.begin_check();
    checker.spaces.budget.check_time()?;
    match checker.kind {
        EngineKind::Fast(choice) => Ok(choice),
        EngineKind::Paper => Err(Limit::Method),
    }
}

fn view_of(check: &DiagnosabilityCheck) -> View {
    View { intruder: check.observer, ..View::default() }
}

struct BlockReplay<'a> {
    context: Context<'a>,
    goal: &'a Expr,
    run: RunToBlock,
}

impl Task for BlockReplay<'_> {
    type Output = Blocked;

    fn run<S: StateSpace>(&mut self, space: &mut S) -> Result<Blocked, Limit> {
        Blocked::replay(space, &self.context, self.goal, &self.run.states, self.run.is_shortest)
    }
}

struct Certainty<'a> {
    fault: &'a Expr,
    observation: &'a [Signal],
}

impl Task for Certainty<'_> {
    type Output = Option<usize>;

    fn run<S: StateSpace>(&mut self, space: &mut S) -> Result<Option<usize>, Limit> {
        first_certain_step(space, self.fault, self.observation)
    }
}
