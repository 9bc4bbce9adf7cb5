//! Makes a [`Method`] of a plain function, which knows nothing of turns and only spends from its budget.
//!
//! A turn raises the work that the function is allowed, and asks whether it ends within that. It runs on a thread
//! of its own, and waits inside [`Budget::spend`] between turns. Where no thread is to be had, it is run again from
//! the start with twice the work whenever that is needed. Both give the same result in the same turn.

use std::fmt;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};

use super::{Method, Schedule};
use crate::base::budget::{Budget, Interrupt, Limit, Pace};
use crate::base::threads::{self, Scope, ScopedJoinHandle};
use crate::engine::answer::Stop;

pub struct Entrant<'a, A> {
    pub name: &'static str,
    /// Its cost before it has done any work. It starts when the others have reached that.
    pub handicap: u64,
    pub run: &'a (dyn Fn(&Budget) -> Result<A, Stop> + Sync),
}

/// About ten milliseconds.
const TURN: u64 = 1_000_000;

/// Runs the functions beside each other. `has_witness` is as in [`Method::has_witness`].
pub fn race<A: Send>(
    entrants: &[Entrant<A>],
    has_witness: fn(&A) -> bool,
    threads: usize,
    budget: &Budget,
) -> Result<A, Stop> {
    if let [only] = entrants {
        return (only.run)(budget);
    }
    threads::scope(|scope| race_in(Some(scope), entrants, has_witness, threads, budget))
}

pub(super) fn race_in<'scope, A: Send>(
    scope: Option<&'scope Scope<'scope, '_>>,
    entrants: &'scope [Entrant<A>],
    has_witness: fn(&A) -> bool,
    threads: usize,
    budget: &Budget,
) -> Result<A, Stop> {
    let (mut schedule, is_over) = (Schedule::new(budget), Interrupt::default());
    for entrant in entrants {
        let later = entrants.iter().map(|other| other.handicap).filter(|&other| other > entrant.handicap).min();
        schedule.add(Box::new(Routine {
            entrant,
            has_witness,
            lead: later.unwrap_or(0),
            scope,
            budget: budget.clone(),
            is_over: is_over.clone(),
            allowed: 0,
            state: State::Unstarted,
        }));
    }
    schedule.run_on_threads(threads, 0)
}

struct Routine<'scope, 'env, A> {
    entrant: &'scope Entrant<'scope, A>,
    has_witness: fn(&A) -> bool,
    /// The cost up to which it runs alone, even if threads are to spare.
    lead: u64,
    scope: Option<&'scope Scope<'scope, 'env>>,
    budget: Budget,
    /// Raised by a final answer, which must not wait for the others' turns to end.
    is_over: Interrupt,
    allowed: u64,
    state: State<'scope, A>,
}

enum State<'scope, A> {
    Unstarted,
    /// Dropping the sender ends the thread.
    Suspended {
        thread: ScopedJoinHandle<'scope, End<A>>,
        allowances: Sender<u64>,
        reports: Receiver<Report>,
    },
    /// Without a thread: it had not ended after this work.
    Unfinished {
        work: u64,
        stop: Stop,
    },
    Ended(End<A>),
}

struct End<A> {
    work: u64,
    result: Result<A, Stop>,
}

#[derive(PartialEq, Eq)]
enum Report {
    TurnEnded,
    Returned,
}

impl<'scope, A: Send> Routine<'scope, '_, A> {
    fn start_thread(&self) -> Option<State<'scope, A>> {
        let ((allowances, received), (reporter, reports)) = (channel(), channel());
        let turns =
            Turns { allowances: (received, 0).into(), reporter: reporter.clone(), is_over: self.is_over.clone() };
        let (budget, run) = (self.budget.fork(Some(Arc::new(turns))), self.entrant.run);
        let thread = threads::spawn_scoped(self.scope?, move || {
            let result = run(&budget);
            reporter.send(Report::Returned).ok();
            End { work: budget.spent(), result }
        })?;
        Some(State::Suspended { thread, allowances, reports })
    }

    fn run_from_start(&self, work: u64) -> State<'scope, A> {
        let budget = self.budget.fork(None);
        let result = budget.within(work, || Ok((self.entrant.run)(&budget))).ok().flatten();
        let result = result.unwrap_or_else(|| Err(Limit::Work.into()));
        if budget.spent() <= work {
            return State::Ended(End { work: budget.spent(), result });
        }
        State::Unfinished { work, stop: result.err().unwrap_or(Limit::Work.into()) }
    }

    /// Runs the function until it ends or has passed the work that is allowed.
    fn advance(&mut self) {
        if let State::Unstarted = self.state {
            self.state = self.start_thread().unwrap_or_else(|| self.run_from_start(self.allowed));
        }
        self.state = match std::mem::replace(&mut self.state, State::Unstarted) {
            State::Suspended { thread, allowances, reports } => {
                allowances.send(self.allowed).ok();
                if reports.recv() == Ok(Report::TurnEnded) {
                    State::Suspended { thread, allowances, reports }
                } else {
                    State::Ended(threads::join(thread))
                }
            }
            State::Unfinished { work, .. } if work < self.allowed => self.run_from_start(self.allowed.max(2 * work)),
            state => state,
        };
    }
}

impl<A: Send> Method for Routine<'_, '_, A> {
    type Answer = A;

    fn take_turn(&mut self) -> Result<Option<A>, Limit> {
        let before = self.allowed;
        self.allowed += TURN;
        self.advance();
        match std::mem::replace(&mut self.state, State::Unstarted) {
            State::Ended(End { work, result: Ok(answer) }) if work <= self.allowed => {
                self.allowed = work;
                // An answer stands even if it took the last of the budget.
                self.budget.spend(work.saturating_sub(before)).ok();
                if !self.has_witness(&answer) {
                    self.is_over.raise();
                }
                Ok(Some(answer))
            }
            State::Ended(End { work, result: Err(stop) })
                if work <= self.allowed || !matches!(stop.limit, Limit::Method | Limit::Memory) =>
            {
                let limit = stop.limit;
                self.state = State::Unfinished { work, stop };
                Err(limit)
            }
            state => {
                self.state = state;
                self.budget.spend(TURN).map(|()| None)
            }
        }
    }

    fn cost(&self) -> u64 {
        self.entrant.handicap + self.allowed
    }

    fn has_witness(&self, answer: &A) -> bool {
        (self.has_witness)(answer)
    }

    fn holds_others_back(&self) -> bool {
        self.cost() < self.lead
    }

    fn start_again(&mut self) -> bool {
        (self.state, self.allowed) = (State::Unstarted, 0);
        true
    }

    fn stop(&mut self, limit: Limit) -> Stop {
        let end = match std::mem::replace(&mut self.state, State::Unstarted) {
            State::Unstarted => return limit.into(),
            State::Unfinished { stop, .. } => return stop,
            State::Suspended { thread, allowances, .. } => {
                drop(allowances);
                threads::join(thread)
            }
            State::Ended(end) => end,
        };
        end.result.err().unwrap_or(limit.into())
    }
}

impl<A> fmt::Display for Routine<'_, '_, A> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.entrant.name)
    }
}

/// The function's side of a suspended routine.
struct Turns {
    /// With the last allowance that was received, or 0 before the first.
    allowances: Mutex<(Receiver<u64>, u64)>,
    reporter: Sender<Report>,
    is_over: Interrupt,
}

impl Pace for Turns {
    fn wait_for_turn(&self, spent: u64) -> Result<u64, Limit> {
        let (allowances, allowed) = &mut *self.allowances.lock().unwrap_or_else(PoisonError::into_inner);
        while spent > *allowed {
            if *allowed > 0 {
                self.reporter.send(Report::TurnEnded).ok();
            }
            *allowed = allowances.recv().map_err(|_| Limit::Interrupted)?;
        }
        Ok(*allowed)
    }

    fn is_cancelled(&self) -> bool {
        self.is_over.is_raised()
    }
}
