//! Finds the places where an expression may be undefined, or a variable leave its domain.
//!
//! Each such place is first a suspect. It is cleared if no state at all, reachable or not, makes it
//! happen: its own guard may rule that out, or the guards of the automata that share its event.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::expense::Expenses;
use crate::model::{
    AutomatonId, EventId, Expr, Hazard, HazardKind, Model, NewValue, Operator, Solution, Solver, StateId, Type, Update,
    Variable,
};
use crate::source::Span;

/// One arrow of one automaton, before it is split by event, source and target.
pub struct Attempt<'a> {
    pub automaton: AutomatonId,
    /// `None` for `on`.
    pub sources: Option<&'a Vec<StateId>>,
    pub guard: &'a Expr,
    pub guard_span: Option<Span>,
    pub updates: &'a Arc<[Update]>,
    /// Each event, with the condition that the indices choose it, and its place.
    pub choices: &'a [(EventId, Expr, Span)],
}

pub struct Suspect {
    hazard: Hazard,
    /// It matters only where one of these is chosen and allowed. There are none if it is on no transition.
    events: Vec<(EventId, Expr)>,
}

impl Suspect {
    fn new(kind: HazardKind, subject: &Expr, condition: Expr, span: Span) -> Self {
        let hazard = Hazard { kind, span, automaton: None, subject: subject.clone(), condition, example: None };
        Self { hazard, events: Vec::new() }
    }

    /// An expression outside transitions, which is read where `guard` holds.
    pub fn of_condition(subject: &Expr, guard: Option<&Expr>, span: Span) -> Option<Self> {
        let condition = || Expr::all(guard.map(Expr::or_false).into_iter().chain([subject.is_undefined()]));
        subject.may_fail().then(|| Self::new(HazardKind::UndefinedCondition, subject, condition(), span))
    }

    pub fn of_attempt(attempt: &Attempt, selections: &[(Expr, Span)], variables: &[Variable]) -> Vec<Self> {
        let mut suspects = Vec::new();
        let mut add = |kind, subject: &Expr, guard: Expr, failure: Expr, span, is_chosen: bool| {
            if failure == Expr::FALSE || guard == Expr::FALSE || attempt.choices.is_empty() {
                return;
            }
            let mut sources = attempt.sources.cloned().unwrap_or_default();
            sources.sort_unstable();
            sources.dedup();
            let at_source = attempt.sources.map(|_| Expr::In(attempt.automaton, sources.into()));
            let mut suspect = Self::new(kind, subject, Expr::all(at_source.into_iter().chain([guard, failure])), span);
            suspect.hazard.automaton = Some(attempt.automaton);
            let test = |test: &Expr| if is_chosen { test.or_false() } else { Expr::TRUE };
            suspect.events = attempt.choices.iter().map(|(event, chosen, _)| (*event, test(chosen))).collect();
            suspects.push(suspect);
        };
        if let Some(span) = attempt.guard_span {
            add(HazardKind::UndefinedMove, attempt.guard, Expr::TRUE, attempt.guard.is_undefined(), span, true);
        }
        let guard = attempt.guard.or_false();
        for (selection, span) in selections {
            add(HazardKind::UndefinedMove, selection, guard.clone(), selection.is_undefined(), *span, false);
        }
        for Update { place, value, span } in attempt.updates.iter() {
            let value = if let NewValue::Exactly(value) = value { Some(value) } else { None };
            for side in [place].into_iter().chain(value) {
                add(HazardKind::UndefinedMove, side, guard.clone(), side.is_undefined(), *span, true);
            }
            if let Some(value) = value {
                let outside = is_outside(place, value, variables);
                add(HazardKind::OutsideDomain(place.clone()), value, guard.clone(), outside, *span, true);
            }
        }
        suspects
    }
}

/// The condition that the value is outside the domain of every variable that the place may stand for.
fn is_outside(place: &Expr, value: &Expr, variables: &[Variable]) -> Expr {
    let domains = || place.places().into_iter().map(|variable| variables[variable.index()].domain);
    let (Some(low), Some(high)) = (domains().map(|own| own.low).min(), domains().map(|own| own.high).max()) else {
        return Expr::FALSE;
    };
    let is_within = value.constant().is_some_and(|value| (low..=high).contains(&value.number));
    if is_within || domains().any(|domain| domain.kind != Type::Integer) {
        return Expr::FALSE;
    }
    let beyond = |operator, bound| Expr::binary(operator, value.clone(), Expr::integer(bound));
    let outside = Expr::any([beyond(Operator::Less, low), beyond(Operator::Greater, high)]);
    Expr::all([place.is_undefined().negated(), outside.or_false()])
}

/// The suspects that cannot be cleared.
pub fn possible(model: &Model, suspects: Vec<Suspect>, expenses: &mut Expenses) -> Vec<Hazard> {
    // In parts of expressions read, each about 20 ns. A guard such as `n < N` is settled in some hundreds.
    const ALLOWANCE_FOR_EACH: u64 = 100_000;
    const ALLOWANCE_FOR_ALL: u64 = 5_000_000;
    /// A loop repeats a place many times, and the warning shows only one of them.
    const MOST_FOR_ONE_PLACE: usize = 16;
    if suspects.is_empty() {
        return Vec::new();
    }
    let (mut solver, owners) = (Solver::new(model, Expr::TRUE), owners(model));
    let (mut hazards, mut counts) = (Vec::new(), FxHashMap::<Span, usize>::default());
    let solve = |solver: &mut Solver, condition: &Expr| {
        solver.restart(condition.clone());
        solver.advance(if solver.work() < ALLOWANCE_FOR_ALL { ALLOWANCE_FOR_EACH } else { 1 })
    };
    let mut paid = 0;
    for Suspect { mut hazard, events } in suspects {
        if !expenses.add(2 * (solver.work() - std::mem::replace(&mut paid, solver.work())), 0) {
            break;
        }
        let count = counts.entry(hazard.span).or_default();
        if *count == MOST_FOR_ONE_PLACE || solve(&mut solver, &hazard.condition) == Solution::NoMore {
            continue;
        }
        if let Some(own) = hazard.automaton {
            let others = events.iter().flat_map(|(event, _)| &owners[event.index()]).filter(|&&other| other != own);
            let size =
                others.map(|&other| model.automaton(other)).map(|it| (it.states.len() + it.rules.len()) as u64).sum();
            if !expenses.add(size, 0) {
                break;
            }
            let allowed = |(event, chosen): (EventId, Expr)| {
                Expr::all([chosen, others_allow(model, own, event, &owners[event.index()])])
            };
            hazard.condition = Expr::all([hazard.condition, Expr::any(events.into_iter().map(allowed))]);
        }
        match solve(&mut solver, &hazard.condition) {
            Solution::NoMore => continue,
            Solution::Found => hazard.example = Some(solver.example()),
            Solution::Undecided => {}
        }
        *count += 1;
        hazards.push(hazard);
    }
    hazards
}

/// For each event, the automata that can hold it back.
fn owners(model: &Model) -> Vec<Vec<AutomatonId>> {
    let mut owners = vec![Vec::new(); model.events.len()];
    for id in model.automaton_ids().filter(|&id| !model.automaton(id).is_monitor) {
        for event in &model.automaton(id).alphabet {
            owners[event.index()].push(id);
        }
    }
    owners
}

/// The condition that each other owner of the event has a transition on it whose guard holds.
fn others_allow(model: &Model, own: AutomatonId, event: EventId, owners: &[AutomatonId]) -> Expr {
    if owners.is_empty() {
        return Expr::FALSE;
    }
    Expr::all(owners.iter().filter(|&&other| other != own).map(|&other| {
        let automaton = model.automaton(other);
        let states = (0..automaton.states.len()).map(StateId::new);
        let plain = Expr::In(other, states.filter(|&state| !automaton.moves_on(state, event).is_empty()).collect());
        let guarded = automaton.rules.iter().filter(|rule| rule.event == event).map(|rule| {
            Expr::all(rule.source.map(|source| Expr::at(other, source)).into_iter().chain([rule.guard.or_false()]))
        });
        Expr::any([plain].into_iter().chain(guarded))
    }))
}
