//! `check noninterference`, and the note on a secret that is opaque and yet narrowed down.

use super::confirm::{Claim, Confirmed};
use super::spaces::Task;
use super::{Checker, Detail, EngineKind, Method, Standing, Undecided, leakage};
use crate::base::budget::{Limit, Usage};
use crate::base::property::Property;
use crate::cluster::written_variables;
use crate::engine::Choice;
use crate::engine::interference::{self, Exclusion};
use crate::model::{Clause, Component, Entropy, NoninterferenceCheck, Secret, Signal, StartClass, View};
use crate::space::{Count, StateSpace};
use crate::witness::{Context, Explanation, Narrowing, Witness, narrow_further, read_by};

pub struct Interference {
    /// `None` if noninterference holds.
    pub answer: Result<Option<Box<RuledOut>>, Undecided>,
    /// If it holds: bits that leak all the same, since the values give different chances. There may be more.
    pub bits_by_chance: Option<(Entropy, f64)>,
    pub method: Option<Method>,
    pub usage: Usage,
}

/// A value that an observation rules out. The witness is one of `initial-state` for "the secret has another value",
/// and its alibis are the runs with this one.
pub struct RuledOut {
    pub value: Vec<i64>,
    /// That of the witness's run.
    pub fitting: StartClass,
    pub witness: Witness,
    pub is_shortest: bool,
    /// These two are given if they were asked for, and fitted the budget.
    pub explanation: Option<Explanation>,
    /// How many values are left, and of how many.
    pub counts: Option<[Count; 2]>,
}

/// About a tenth of a second for each method, and three once there is something to note.
const FINDING_A_NOTE: u64 = 12_000_000;
const SHARPENING_A_NOTE: u64 = 30_000_000;

impl Interference {
    pub fn standing(&self, check: &NoninterferenceCheck) -> Standing {
        match &self.answer {
            Err(_) => Standing::Unknown,
            Ok(ruled_out) if ruled_out.is_some() == check.heading.negated => Standing::Passed,
            Ok(_) => Standing::Failed,
        }
    }
}

pub fn decide(checker: &Checker, check: &NoninterferenceCheck, detail: Detail) -> Interference {
    let (model, budget) = (checker.spaces.model, &checker.spaces.budget);
    budget.begin_check();
    let decision = match (checker.kind, budget.check_time()) {
        (_, Err(limit)) => Err(limit.into()),
        (EngineKind::Paper, _) => Err(Limit::Method.into()),
        (EngineKind::Fast(choice), _) => {
            interference::decide(model, check.view, &check.released.parts, choice, checker.threads, budget)
        }
    };
    let method = decision.as_ref().ok().map(|decision| Method::Entrant(decision.method, decision.work));
    // An interference that was expected is not explained, unless it is to be drawn.
    let detail = if check.heading.negated && detail == Detail::Explanation { Detail::Witness } else { detail };
    let answer = match decision.map(|decision| decision.result) {
        Err(stop) => Err(stop.into()),
        Ok(None) => Ok(None),
        Ok(Some(exclusion)) => {
            let unconfirmed = Some(exclusion.leak.observation.len());
            let ruled_out = confirm(checker, check, exclusion, detail);
            ruled_out.map(|it| Some(it.into())).map_err(|limit| Undecided { unconfirmed, ..limit.into() })
        }
    };
    let usage = budget.usage();
    let may_mislead = matches!(answer, Ok(None)) && !check.heading.negated && model.has_chances();
    let bits_by_chance =
        (may_mislead && detail > Detail::Verdict).then(|| leakage::bits_found_briefly(model, check, budget)).flatten();
    Interference { answer, bits_by_chance, method, usage }
}

fn confirm(
    checker: &Checker,
    check: &NoninterferenceCheck,
    exclusion: Exclusion,
    detail: Detail,
) -> Result<RuledOut, Limit> {
    let (spaces, released) = (&checker.spaces, &check.released.parts[..]);
    let (secret, Exclusion { leak, excluded }) = (spaces.model.secret(check.view.secret), exclusion);
    let span = secret.value.as_ref().map_or_else(|| secret.clauses[0].span, |value| value.span);
    let clauses = vec![Clause { condition: excluded.has_value(secret).negated(), span }];
    let other_values = Secret { clauses, ..Secret::default() };
    let claim = Claim {
        context: Context { secret: &other_values, ..Context::new(spaces.model, check.view, &spaces.budget) },
        property: Property::InitialState,
        observation: &leak.observation,
        starts: Some(excluded.peers(secret, released)),
        counted: secret.value.as_ref().map(|value| &value.parts[..]),
    };
    let Confirmed { witness, explanation, counts } = claim.confirm(spaces, check.view, detail)?;
    let fitting = StartClass::of(&witness.run.start, secret, released).expect("the run starts in a state that counts");
    Ok(RuledOut { value: excluded.value, fitting, witness, is_shortest: leak.is_shortest, explanation, counts })
}

/// For a `value of` secret that never changes: an observation that rules values out, if a brief search finds one.
pub fn narrowing(checker: &Checker, view: View) -> Option<Narrowing> {
    let (spaces, model) = (&checker.spaces, checker.spaces.model);
    let (secret, is_written) = (model.secret(view.secret), written_variables(model));
    let is_fixed = |component: &Component| matches!(component, Component::Variable(id) if !is_written[id.index()]);
    if secret.value.is_none() || !read_by(secret).iter().all(is_fixed) {
        return None;
    }
    let budget = &spaces.budget;
    for choice in [Choice::Explicit, Choice::Symbolic] {
        let search = || interference::decide(model, view, &[], choice, 1, budget).map_err(|stop| stop.limit);
        let Ok(Some(decision)) = budget.within(FINDING_A_NOTE, search) else { continue };
        let observation = decision.result?.leak.observation;
        let mut descent = Descent { context: Context::new(model, view, budget), observation: &observation, best: None };
        // What was found before a limit still stands.
        budget.within(SHARPENING_A_NOTE, || spaces.solve_by(EngineKind::Fast(choice), view, &mut descent)).ok();
        return descent.best;
    }
    None
}

struct Descent<'a> {
    context: Context<'a>,
    observation: &'a [Signal],
    best: Option<Narrowing>,
}

impl Task for Descent<'_> {
    type Output = ();

    fn run<S: StateSpace>(&mut self, space: &mut S) -> Result<(), Limit> {
        narrow_further(space, &self.context, self.observation, &mut self.best)
    }
}
