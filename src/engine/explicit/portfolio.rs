//! Runs several strategies at once, and takes the answer of the one that needs the least work.
//!
//! Invariant: a leak wins only when every other strategy has done more work without an answer.
//! Work is counted, not timed, so the witness is the same on any machine and any number of threads.
//! "Opaque" has no witness to differ in, and ends an unlimited run at once.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use super::goal::Conclusion;
use super::procedure::Procedure;
use super::strategy::Strategy;
use super::task::Task;
use crate::base::budget::{Budget, Limit};
use crate::base::threads::spawn_scoped;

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

/// The work between two looks at the clock and at the other strategies: about a fifth of a
/// millisecond, against which taking a lock costs nothing.
pub const SLICE: u64 = 50_000;

/// On a small graph no thread is started until each strategy may have had a slice, since most are settled by then.
const SLICES_ALONE: usize = Strategy::ALL.len();

/// A few milliseconds, against which starting the threads again costs little.
const LEAST_STAGE: u64 = 1_000_000;

/// So much of a search's work in the units of [`Budget::spend`].
pub fn race_work(search_work: u64) -> u64 {
    search_work / 2
}

pub struct Portfolio<'a, F> {
    start: F,
    /// Whether a few slices may well settle it.
    is_small: bool,
    schedule: Mutex<Schedule<'a>>,
    /// Wakes the threads that wait for a discounted strategy.
    slice_ended: Condvar,
}

#[derive(Default)]
struct Schedule<'a> {
    members: Vec<Member<'a>>,
    most_cost: u64,
    /// Whether the task has no allowance, so that every strategy would be waited for.
    is_unlimited: bool,
    best: Option<(Rank, Decision)>,
    limit: Option<Limit>,
    is_over: bool,
    slices_run: usize,
    safe_length: Option<usize>,
}

/// The lowest runs next, and wins. The order of the strategies breaks ties.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    cost: u64,
    member: usize,
}

/// A strategy, and how it stands against the others before it has started.
#[derive(Clone, Copy)]
pub struct Entrant {
    pub strategy: Strategy,
    /// About the work of its first step. It is charged that in advance, so it starts late if that is much.
    pub least_work: u64,
    /// Counted as done before it starts.
    pub extra_work: u64,
    /// Added to its cost.
    pub handicap: u64,
}

impl Entrant {
    fn cost(self, work: u64) -> u64 {
        self.handicap + self.strategy.cost(self.extra_work + work.max(self.least_work))
    }
}

struct Member<'a> {
    entrant: Entrant,
    cost: u64,
    /// Whether it is running, and discounted.
    holds_others_back: bool,
    /// Whether its last slice was charged at a fraction.
    is_discounted: bool,
    status: Status<'a>,
}

enum Status<'a> {
    Unstarted,
    Waiting(Box<dyn Procedure + 'a>),
    /// Running on some thread, or ended.
    Absent,
}

impl<'a, F: Fn(Strategy) -> Box<dyn Procedure + 'a> + Sync> Portfolio<'a, F> {
    pub fn new(task: &Task, entrant: impl Fn(Strategy) -> Entrant, start: F, is_small: bool) -> Self {
        let member = |entrant: Entrant| Member {
            entrant,
            cost: entrant.cost(0),
            holds_others_back: false,
            is_discounted: false,
            status: Status::Unstarted,
        };
        let schedule = Schedule {
            members: task.strategies.iter().copied().map(entrant).map(member).collect(),
            is_unlimited: task.most_cost == u64::MAX,
            ..Schedule::default()
        };
        Self { start, is_small, schedule: Mutex::new(schedule), slice_ended: Condvar::new() }
    }

    /// `None` if no strategy concludes at a cost of up to `most_cost`. The run can then be resumed.
    fn run(&self, most_cost: u64, threads: usize) -> Result<Option<Decision>, Stop> {
        self.schedule().most_cost = most_cost;
        while self.is_small && self.schedule().slices_run < SLICES_ALONE && self.run_slice() {}
        if self.schedule().next_member().is_some() {
            let work = || {
                if let Err(panic) = catch_unwind(AssertUnwindSafe(|| while self.run_slice() {})) {
                    // Another thread may be waiting for this one's slice, and would do so for ever.
                    self.schedule().is_over = true;
                    self.slice_ended.notify_all();
                    resume_unwind(panic);
                }
            };
            let threads = threads.min(self.schedule().members.len());
            thread::scope(|scope| {
                for _ in 1..threads {
                    // If no thread is to be had, this one does all the work.
                    spawn_scoped(scope, work);
                }
                work();
            });
        }
        self.schedule().result()
    }

    /// Like [`Self::run`], from the cost that has been reached. In a race with other methods it goes in
    /// stages and counts each when it is over, since what threads do within one depends on timing.
    pub fn run_paced(
        &self,
        task: &Task,
        costs: Range<u64>,
        threads: usize,
        budget: &Budget,
    ) -> Result<Option<Decision>, Stop> {
        if !budget.is_paced() {
            return self.run(costs.end, threads);
        }
        let work_at = |cost| task.strategies.iter().map(|it| it.most_work(cost)).fold(0, u64::saturating_add);
        let mut reached = costs.start;
        while reached < costs.end {
            let next = costs.end.min(reached.saturating_add(LEAST_STAGE + reached / 32));
            if let Some(decision) = self.run(next, threads)? {
                return Ok(Some(decision));
            }
            let counted = budget.spend(race_work(work_at(next) - work_at(reached)));
            counted.map_err(|limit| Stop { limit, safe_length: self.schedule().safe_length })?;
            reached = next;
        }
        Ok(None)
    }

    /// Gives the strategy of the lowest rank a slice of work. Says whether there was one.
    fn run_slice(&self) -> bool {
        let schedule = self.slice_ended.wait_while(self.schedule(), |schedule| schedule.must_wait());
        let mut schedule = schedule.unwrap_or_else(PoisonError::into_inner);
        let Some(index) = schedule.next_member() else { return false };
        let member = &mut schedule.members[index];
        let strategy = member.entrant.strategy;
        member.holds_others_back = member.is_discounted;
        let status = std::mem::replace(&mut member.status, Status::Absent);
        drop(schedule);

        let mut procedure = match status {
            Status::Waiting(procedure) => procedure,
            _ => (self.start)(strategy),
        };
        let slice = self.slice(strategy, procedure.work());
        let charged_before = procedure.charged_work();
        let result = procedure.run(procedure.work() + slice);
        let is_discounted = procedure.charged_work() - charged_before < slice / 2;
        let mut schedule = self.schedule();
        schedule.members[index].is_discounted = is_discounted;
        let was_holding_back = std::mem::take(&mut schedule.members[index].holds_others_back);
        schedule.record(index, procedure, result);
        if was_holding_back {
            self.slice_ended.notify_all();
        }
        true
    }

    /// A whole slice would take a strategy far beyond its share at first, and a breadth-first search always.
    /// But a small graph is often settled by one.
    fn slice(&self, strategy: Strategy, work: u64) -> u64 {
        let most = if strategy.finds_shortest() && work > 0 { SLICE / 4 } else { SLICE };
        if self.is_small { most } else { (work / 4).clamp(SLICE / 8, most) }
    }

    fn schedule(&self) -> MutexGuard<'_, Schedule<'a>> {
        self.schedule.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<'a> Schedule<'a> {
    /// The member to run next, among those that could still win.
    fn next_member(&self) -> Option<usize> {
        if self.is_over {
            return None;
        }
        let present = self.members.iter().enumerate().filter(|(_, member)| !matches!(member.status, Status::Absent));
        let lowest = present.map(|(index, member)| Rank { cost: member.cost, member: index }).min()?;
        let can_win = lowest.cost <= self.most_cost && self.best.as_ref().is_none_or(|&(best, _)| lowest < best);
        can_win.then_some(lowest.member)
    }

    /// A strategy gets a discount while it is on course to end in linear time. The others then do not
    /// run ahead on spare threads, which would only fill the memory.
    fn must_wait(&self) -> bool {
        let Some(next) = self.next_member() else { return false };
        self.members.iter().any(|member| member.holds_others_back && member.cost < self.members[next].cost)
    }

    fn record(&mut self, index: usize, procedure: Box<dyn Procedure + 'a>, result: Result<Option<Conclusion>, Limit>) {
        self.slices_run += 1;
        self.safe_length = self.safe_length.max(procedure.safe_length());
        let member = &mut self.members[index];
        member.cost = member.entrant.cost(procedure.charged_work());
        let rank = Rank { cost: member.cost, member: index };
        match result {
            Ok(None) => member.status = Status::Waiting(procedure),
            Ok(Some(Conclusion::GaveUp)) | Err(Limit::Method) => {}
            Ok(Some(conclusion)) => {
                if self.best.as_ref().is_none_or(|&(best, _)| rank < best) {
                    self.is_over |= conclusion == Conclusion::Opaque && self.is_unlimited;
                    let decision = Decision { conclusion, strategy: member.entrant.strategy, work: procedure.work() };
                    self.best = Some((rank, decision));
                }
            }
            Err(Limit::Memory) => {
                self.limit.get_or_insert(Limit::Memory);
                if procedure.is_resumable() {
                    member.status = Status::Waiting(procedure);
                    self.drop_largest();
                }
            }
            Err(limit) => {
                self.limit = Some(limit);
                self.is_over = true;
            }
        }
    }

    /// Makes room for the others, one of which may still conclude.
    fn drop_largest(&mut self) {
        let bytes = |member: &&mut Member| match &member.status {
            Status::Waiting(procedure) => Some(procedure.bytes()),
            _ => None,
        };
        if let Some(largest) = self.members.iter_mut().max_by_key(bytes) {
            largest.status = Status::Absent;
        }
    }

    /// What the run has come to, once no thread is at work.
    ///
    /// A slice can overshoot `most_cost`, and a cheaper decision may still come. So one that cost
    /// more is held back until a later run allows that much, unless there will be no later run.
    /// A limit is the result only if nothing is left to resume: time ends all members at once, but
    /// memory one at a time.
    fn result(&mut self) -> Result<Option<Decision>, Stop> {
        let has_members = self.members.iter().any(|member| !matches!(member.status, Status::Absent));
        let has_ended = self.is_over || self.limit.is_some() && !has_members;
        if let Some((_, decision)) = self.best.take_if(|(rank, _)| has_ended || rank.cost <= self.most_cost) {
            return Ok(Some(decision));
        }
        match self.limit {
            Some(limit) if has_ended => Err(Stop { limit, safe_length: self.safe_length }),
            _ => Ok(None),
        }
    }
}
