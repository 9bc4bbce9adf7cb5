//! The one scheduler. It runs several methods on one question, and takes the answer of the one that needs the least.
//!
//! The method with the lowest cost so far takes the next turn. A cost is counted work, which a method may weigh.
//!
//! Invariant: an answer with a witness wins only when every other method has ended or reached a higher cost. So the
//! witness is the same on any machine and any number of threads. An answer without one ends the race at once.

mod routine;
#[cfg(test)]
mod tests;

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

pub use routine::{Entrant, race};

use super::answer::Stop;
use crate::base::budget::{Budget, Limit};
use crate::base::threads;

/// One way to answer a question, which can work in turns. It is displayed by its name in the log.
///
/// A method that is one long function need not implement this: [`race`] does that for it.
pub trait Method: Display {
    type Answer;

    /// Works for a while, and gives `None` if it has not finished. With [`Limit::Method`] it gives up.
    fn take_turn(&mut self) -> Result<Option<Self::Answer>, Limit>;

    /// Its work so far, weighted. A method that should start late begins with some.
    fn cost(&self) -> u64;

    /// Whether the answer would differ had another method given it. Only methods that may run on threads need to say.
    fn has_witness(&self, _answer: &Self::Answer) -> bool {
        false
    }

    /// Whether it is on course to end soon, so that costlier methods on spare threads would only fill the memory.
    fn holds_others_back(&self) -> bool {
        false
    }

    /// Frees its memory and says whether it can start again, which it then does once no other method is left.
    fn start_again(&mut self) -> bool {
        false
    }

    /// What it had established when this limit ended it.
    fn stop(&mut self, limit: Limit) -> Stop {
        limit.into()
    }
}

pub struct Schedule<M: Method + ?Sized> {
    budget: Budget,
    seats: Vec<Seat<M>>,
    best: Option<(Rank, M::Answer)>,
    /// What the methods that have ended without an answer had established.
    stop: Stop,
    is_over: bool,
    turns_taken: usize,
}

/// A cost and a seat. The lowest runs next, and wins, so the order in which methods were added breaks ties.
type Rank = (u64, usize);

enum Seat<M: ?Sized> {
    Waiting(Box<M>),
    Running {
        cost: u64,
        holds_others_back: bool,
    },
    /// It ran out of memory beside others.
    CrowdedOut(Box<M>),
    Ended,
}

impl<M: Method + ?Sized> Schedule<M> {
    pub fn new(budget: &Budget) -> Self {
        let stop = Limit::Method.into();
        Self { budget: budget.clone(), seats: Vec::new(), best: None, stop, is_over: false, turns_taken: 0 }
    }

    pub fn add(&mut self, method: Box<M>) {
        self.seats.push(Seat::Waiting(method));
    }

    /// Gives turns on this thread until the question is settled, or cannot be.
    pub fn run(mut self) -> Result<M::Answer, Stop> {
        while self.take_turn() {}
        self.finish()
    }

    /// Gives one turn, and says whether any method was left to take it. Methods may be added between turns.
    pub fn take_turn(&mut self) -> bool {
        let Some((seat, mut method)) = self.begin_turn() else { return false };
        let result = method.take_turn();
        self.end_turn(seat, method, result);
        true
    }

    /// The result, once no turn is left to take.
    pub fn finish(mut self) -> Result<M::Answer, Stop> {
        if let Some((_, answer)) = self.best.take() {
            return Ok(answer);
        }
        for seat in std::mem::take(&mut self.seats) {
            if let Seat::Waiting(mut method) = seat {
                let stop = method.stop(self.stop.limit);
                self.stop.add(Stop { limit: self.stop.limit, ..stop });
            }
        }
        Err(self.stop)
    }

    /// The waiting method of the lowest rank, if it can still win.
    fn next(&self) -> Option<Rank> {
        let rank = |(index, seat): (usize, &Seat<M>)| match seat {
            Seat::Waiting(method) => Some((method.cost(), index)),
            _ => None,
        };
        let lowest = self.seats.iter().enumerate().filter_map(rank).min()?;
        (!self.is_over && self.best.as_ref().is_none_or(|&(best, _)| lowest < best)).then_some(lowest)
    }

    fn begin_turn(&mut self) -> Option<(usize, Box<M>)> {
        let (cost, index) = self.next()?;
        let Seat::Waiting(method) = std::mem::replace(&mut self.seats[index], Seat::Ended) else { return None };
        self.seats[index] = Seat::Running { cost, holds_others_back: method.holds_others_back() };
        Some((index, method))
    }

    fn end_turn(&mut self, index: usize, mut method: Box<M>, result: Result<Option<M::Answer>, Limit>) {
        let turn = std::mem::replace(&mut self.seats[index], Seat::Ended);
        self.turns_taken += 1;
        match result {
            Ok(None) => {
                if matches!(turn, Seat::Running { cost, .. } if cost.checked_ilog2() != method.cost().checked_ilog2()) {
                    self.log(&method, "goes on");
                }
                self.seats[index] = Seat::Waiting(method);
            }
            Ok(Some(answer)) => {
                self.log(&method, "has an answer");
                let (rank, is_final) = ((method.cost(), index), !method.has_witness(&answer));
                self.is_over |= is_final;
                if is_final || self.best.as_ref().is_none_or(|&(best, _)| rank < best) {
                    self.best = Some((if is_final { (0, 0) } else { rank }, answer));
                }
            }
            Err(limit) => {
                self.log(&method, format_args!("ends, since {limit}"));
                self.stop.add(Stop { limit, ..method.stop(limit) });
                self.is_over |= !matches!(limit, Limit::Method | Limit::Memory);
                if limit == Limit::Memory && self.has_methods_at_work() && method.start_again() {
                    self.seats[index] = Seat::CrowdedOut(method);
                }
            }
        }
        if !self.has_methods_at_work()
            && self.best.is_none()
            && let Some(seat) = self.seats.iter_mut().find(|seat| matches!(seat, Seat::CrowdedOut(_)))
            && let Seat::CrowdedOut(method) = std::mem::replace(seat, Seat::Ended)
        {
            *seat = Seat::Waiting(method);
        }
    }

    fn has_methods_at_work(&self) -> bool {
        self.seats.iter().any(|seat| matches!(seat, Seat::Waiting(_) | Seat::Running { .. }))
    }

    fn is_held_back(&self) -> bool {
        let Some((next, _)) = self.next() else { return false };
        self.seats.iter().any(|seat| matches!(*seat, Seat::Running { cost, holds_others_back: true } if cost < next))
    }

    fn log(&self, method: &M, event: impl Display) {
        if log::log_enabled!(log::Level::Info) {
            let usage = self.budget.usage();
            let memory = bytesize::ByteSize(usage.bytes as u64);
            log::info!("{method}: {event} (cost {}; in all {} sets and {memory})", method.cost(), usage.sets);
        }
    }
}

impl<M: Method<Answer: Send> + Send + ?Sized> Schedule<M> {
    /// Like [`Self::run`], on up to `threads` threads. The others start only after `turns_alone` turns.
    pub fn run_on_threads(mut self, threads: usize, turns_alone: usize) -> Result<M::Answer, Stop> {
        let threads = if self.budget.is_rationed() { 1 } else { threads.min(self.seats.len()) };
        while (threads <= 1 || self.turns_taken < turns_alone) && self.take_turn() {}
        if self.next().is_none() {
            return self.finish();
        }
        let shared = SharedSchedule { schedule: Mutex::new(self), turn_ended: Condvar::new() };
        threads::scope(|scope| {
            for _ in 1..threads {
                // If no thread is to be had, this one does all the work.
                threads::spawn_scoped(scope, || shared.work());
            }
            shared.work();
        });
        shared.schedule.into_inner().unwrap_or_else(PoisonError::into_inner).finish()
    }
}

struct SharedSchedule<M: Method + ?Sized> {
    schedule: Mutex<Schedule<M>>,
    turn_ended: Condvar,
}

impl<M: Method + ?Sized> SharedSchedule<M> {
    fn work(&self) {
        if let Err(panic) = catch_unwind(AssertUnwindSafe(|| while self.take_turn() {})) {
            // Another thread may be waiting for this one's turn to end.
            self.lock().is_over = true;
            self.turn_ended.notify_all();
            resume_unwind(panic);
        }
    }

    fn take_turn(&self) -> bool {
        let schedule = self.turn_ended.wait_while(self.lock(), |schedule| schedule.is_held_back());
        let Some((seat, mut method)) = schedule.unwrap_or_else(PoisonError::into_inner).begin_turn() else {
            return false;
        };
        let was_holding_back = method.holds_others_back();
        let result = method.take_turn();
        self.lock().end_turn(seat, method, result);
        if was_holding_back {
            self.turn_ended.notify_all();
        }
        true
    }

    fn lock(&self) -> MutexGuard<'_, Schedule<M>> {
        self.schedule.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
