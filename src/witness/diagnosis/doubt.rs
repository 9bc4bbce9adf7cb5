//! A faulty run and its alibi, confirmed step by step against the model.

use rustc_hash::FxHashMap;

use super::twin_path::{Turn, TwinPath};
use crate::base::budget::Limit;
use crate::model::{AutomatonId, Deadline, DiagnosabilityCheck, Expr, Signal, State};
use crate::space::{Moves, StateSpace};
use crate::witness::leak::Entry;
use crate::witness::{Context, Place, Replay, Run, Taken};

pub struct Doubt {
    pub run: Run,
    /// It shows the same, and is never faulty.
    pub alibi: Run,
    /// Where the run becomes faulty.
    pub fault: Entry,
    pub ending: Ending,
    /// The first transition of the loop, or else the run's last, if it has any.
    pub ending_place: Option<Place>,
    /// The automaton with the fault, if it takes no part in the loop.
    pub bystander: Option<AutomatonId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// Each run's last state is also the one at this position. The alibi has no loop if the run's shows nothing.
    Loop {
        run: usize,
        alibi: Option<usize>,
    },
    Deadlock,
    /// The fault is diagnosable, but the run has shown K signals since.
    Late,
}

impl Doubt {
    /// The ending is read off the runs, and not taken from the method. They are cut where a loop first closes.
    pub fn replay(context: &Context, check: &DiagnosabilityCheck, path: &TwinPath) -> Result<Self, Limit> {
        let condition = check.fault.or_false();
        let faulty_from = first_where(context, &condition, &path.real)?.expect("the run is faulty");
        assert!(first_where(context, &condition, &path.alibi)?.is_none(), "the alibi is not");

        let cycle = first_cycle(path, faulty_from);
        let turns = &path.turns[..cycle.map_or(path.turns.len(), |(_, end)| end + 1)];
        let run = replayed(context, &path.real, turns, |turn| turn.real)?;
        let mut alibi = replayed(context, &path.alibi, turns, |turn| turn.alibi)?;
        let ending = match cycle {
            Some((start, _)) => {
                let is_seen = turns[start + 1..].iter().any(|turn| turn.shown.is_some());
                Ending::Loop { run: turns[start].real, alibi: is_seen.then_some(turns[start].alibi) }
            }
            None if context.stepper.is_deadlock(&run.end(), &context.budget)? => Ending::Deadlock,
            None => {
                let signals = run.transitions[faulty_from..].iter().filter(|taken| taken.signal.is_some()).count();
                assert!(matches!(check.deadline, Deadline::Within(k) if signals as u64 >= k), "the deadline is missed");
                Ending::Late
            }
        };
        if !matches!(ending, Ending::Loop { alibi: Some(_), .. }) {
            while alibi.transitions.pop_if(|taken| taken.signal.is_none()).is_some() {}
        }

        let fault = Entry::before(context, &run, faulty_from, &condition)?;
        let (position, bystander) = match ending {
            Ending::Loop { run: start, .. } => (Some(start), bystander(context, &run, fault, start)),
            Ending::Deadlock | Ending::Late => (run.transitions.len().checked_sub(1), None),
        };
        let ending_place = match position {
            Some(position) => Some(Place::from(&run.shares(context, position)?[0])),
            None => None,
        };
        Ok(Self { run, alibi, fault, ending, ending_place, bystander })
    }

    pub fn observation(&self) -> Vec<Signal> {
        self.run.transitions.iter().filter_map(|taken| taken.signal).collect()
    }

    /// The first of the run's states that is faulty.
    pub fn faulty_from(&self) -> usize {
        self.fault.position.map_or(0, |position| position + 1)
    }
}

/// The first step of the observation at which every run that shows it is faulty.
pub fn first_certain_step<S: StateSpace>(
    space: &mut S,
    fault: &Expr,
    observation: &[Signal],
) -> Result<Option<usize>, Limit> {
    let (all, is_fault) = (Replay::new(space, observation)?, space.condition(fault)?);
    let faultless = |space: &mut S, step| space.exclude(all.estimate(step), &is_fault).map(Some);
    let alibis = Replay::follow(space, &observation[..all.end() - 1], 0, all.entered(0).clone(), faultless)?;
    Ok(Some(alibis.end()).filter(|&step| step < all.end()))
}

fn first_where(context: &Context, condition: &Expr, states: &[State]) -> Result<Option<usize>, Limit> {
    for (position, state) in states.iter().enumerate() {
        if context.stepper.holds(condition, state, &context.budget)? {
            return Ok(Some(position));
        }
    }
    Ok(None)
}

/// Two turns at which both runs are in the same states. The real run moves between them, and is faulty by the second.
fn first_cycle(path: &TwinPath, faulty_from: usize) -> Option<(usize, usize)> {
    let mut last_visits = FxHashMap::default();
    for (index, turn) in path.turns.iter().enumerate() {
        if let Some(earlier) = last_visits.insert((&path.real[turn.real], &path.alibi[turn.alibi]), index)
            && path.turns[earlier].real < turn.real
            && turn.real >= faulty_from
        {
            return Some((earlier, index));
        }
    }
    None
}

/// One of the two runs, whose position among its states `position` reads off a turn.
fn replayed(context: &Context, states: &[State], turns: &[Turn], position: fn(&Turn) -> usize) -> Result<Run, Limit> {
    let mut transitions = Vec::new();
    for turn in turns {
        if position(turn) > transitions.len() {
            let (source, target) = (&states[transitions.len()], &states[position(turn)]);
            transitions.push(Taken::between(context, source, turn.shown.map_or(Moves::Hidden, Moves::Seen), target)?);
        }
    }
    Ok(Run::new(context, states[0].clone(), transitions))
}

fn bystander(context: &Context, run: &Run, fault: Entry, loop_start: usize) -> Option<AutomatonId> {
    let owners = |position: usize| context.stepper.owners(run.transitions[position].event);
    // A monitor only notes the fault of another automaton.
    let blamed = fault.place.automaton.filter(|&id| !context.model.automaton(id).is_monitor);
    let automaton = blamed.or_else(|| Some(owners(fault.position?)[0]))?;
    (loop_start..run.transitions.len()).all(|position| !owners(position).contains(&automaton)).then_some(automaton)
}
