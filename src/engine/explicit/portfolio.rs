//! Runs several strategies at once, and takes the answer of the one that needs the least work.
//!
//! Invariant: a leak wins only when every other strategy has done more work without an answer.
//! Work is counted, not timed, so the witness is the same on any machine and any number of threads.
//! "Opaque" has no witness to differ in, and ends an unlimited race at once.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::goal::Conclusion;
use super::procedure::Procedure;
use super::strategy::Strategy;
use crate::budget::Limit;

pub struct Decision {
    pub conclusion: Conclusion,
    pub strategy: Strategy,
    pub work: u64,
}

/// A search that a limit ended, and what it had established.
#[derive(Clone, Copy, Debug)]
pub struct Stop {
    pub limit: Limit,
    pub safe_length: Option<usize>,
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self { limit, safe_length: None }
    }
}

/// The work between two looks at the clock and at the other procedures.
pub const SLICE: u64 = 50_000;

pub struct Portfolio<'a, F> {
    start: F,
    threads: usize,
    schedule: Mutex<Schedule<'a>>,
}

#[derive(Default)]
struct Schedule<'a> {
    members: Vec<Member<'a>>,
    most_cost: u64,
    /// The best decision so far, with its cost and member.
    best: Option<((u64, usize), Decision)>,
    limit: Option<Limit>,
    is_over: bool,
    safe_length: Option<usize>,
}

struct Member<'a> {
    strategy: Strategy,
    cost: u64,
    state: Status<'a>,
}

enum Status<'a> {
    Unstarted,
    Waiting(Box<dyn Procedure + 'a>),
    /// Running on some thread, or out of the race.
    Absent,
}

impl<'a, F: Fn(Strategy) -> Box<dyn Procedure + 'a> + Sync> Portfolio<'a, F> {
    pub fn new(strategies: &[Strategy], start: F, threads: usize) -> Self {
        let members =
            strategies.iter().map(|&strategy| Member { strategy, cost: strategy.cost(0), state: Status::Unstarted });
        Self { start, threads, schedule: Mutex::new(Schedule { members: members.collect(), ..Schedule::default() }) }
    }

    /// `None` if no strategy finishes with a cost up to `most_cost`. The race can then be resumed.
    pub fn run(&self, most_cost: u64) -> Result<Option<Decision>, Stop> {
        self.schedule().most_cost = most_cost;
        // Most models are done before a thread could have started.
        if self.run_slice() && self.schedule().next_member().is_some() {
            let work = || while self.run_slice() {};
            let helpers = self.threads.min(self.schedule().members.len()).saturating_sub(1);
            std::thread::scope(|scope| {
                // If no thread is to be had, this one does all the work.
                (0..helpers).for_each(|_| drop(std::thread::Builder::new().spawn_scoped(scope, work)));
                work();
            });
        }
        let mut schedule = self.schedule();
        let is_stopped =
            schedule.is_over || schedule.members.iter().all(|member| matches!(member.state, Status::Absent));
        match (schedule.best.take_if(|&mut ((cost, _), _)| cost <= most_cost), schedule.limit) {
            (Some((_, decision)), _) => Ok(Some(decision)),
            (None, Some(limit)) if is_stopped && (schedule.is_over || schedule.best.is_none()) => {
                Err(Stop { limit, safe_length: schedule.safe_length })
            }
            (None, _) => Ok(None),
        }
    }

    /// Gives the cheapest procedure a slice of work. Says whether there was one.
    fn run_slice(&self) -> bool {
        let mut schedule = self.schedule();
        let Some(index) = schedule.next_member() else { return false };
        let (strategy, state) =
            (schedule.members[index].strategy, std::mem::replace(&mut schedule.members[index].state, Status::Absent));
        drop(schedule);
        let mut procedure = if let Status::Waiting(procedure) = state { procedure } else { (self.start)(strategy) };
        let result = procedure.run(procedure.work() + SLICE);
        self.schedule().record(index, procedure, result);
        true
    }

    fn schedule(&self) -> MutexGuard<'_, Schedule<'a>> {
        self.schedule.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<'a> Schedule<'a> {
    fn next_member(&self) -> Option<usize> {
        let to_beat = self.best.iter().map(|&(place, _)| place).fold((self.most_cost, usize::MAX), Ord::min);
        let waiting = self
            .members
            .iter()
            .enumerate()
            .filter(|(_, member)| !self.is_over && !matches!(member.state, Status::Absent));
        waiting
            .map(|(index, member)| (member.cost, index))
            .filter(|&place| place <= to_beat)
            .min()
            .map(|(_, index)| index)
    }

    fn record(&mut self, index: usize, procedure: Box<dyn Procedure + 'a>, result: Result<Option<Conclusion>, Limit>) {
        self.safe_length = self.safe_length.max(procedure.safe_length());
        let member = &mut self.members[index];
        member.cost = member.strategy.cost(procedure.work());
        let (place, strategy) = ((member.cost, index), member.strategy);
        match result {
            Ok(None) => member.state = Status::Waiting(procedure),
            Ok(Some(Conclusion::GaveUp)) => {}
            Ok(Some(conclusion)) => {
                if self.best.as_ref().is_none_or(|&(best, _)| place < best) {
                    self.is_over |= conclusion == Conclusion::Opaque && self.most_cost == u64::MAX;
                    self.best = Some((place, Decision { conclusion, strategy, work: procedure.work() }));
                }
            }
            Err(Limit::Memory) => {
                member.state = Status::Waiting(procedure);
                self.limit.get_or_insert(Limit::Memory);
                self.drop_largest();
            }
            Err(limit) => (self.limit, self.is_over) = (Some(limit), true),
        }
    }

    /// Makes room for the others, one of which may still finish.
    fn drop_largest(&mut self) {
        let bytes = |member: &&mut Member| {
            if let Status::Waiting(procedure) = &member.state { Some(procedure.bytes()) } else { None }
        };
        if let Some(largest) = self.members.iter_mut().max_by_key(bytes) {
            largest.state = Status::Absent;
        }
    }
}
