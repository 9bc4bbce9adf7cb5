//! Runs several methods on one check, and takes the answer of the one that needs the least work.
//!
//! Each has a thread, and reports its work through its budget. That is where it waits for its turn,
//! if there are more methods than threads allowed, and where it learns that it has lost.
//!
//! Invariant: a leak wins only when every other method has ended or reached a higher cost. Costs are
//! counted, not timed, so the witness is the same on any machine and any number of threads.
//! "Opaque" has no witness to differ in, and ends the race at once.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use super::answer::{Answer, Stop};
use crate::base::budget::{Budget, Limit, Pace};

type Run<'a> = &'a (dyn Fn(&Budget) -> Result<Answer, Stop> + Sync);

pub struct Entrant<'a> {
    /// Its cost before it has done any work. It starts when the others have reached that.
    pub handicap: u64,
    pub run: Run<'a>,
}

/// The work between two chances for another method to take over: about ten milliseconds.
const TURN: u64 = 1_000_000;

/// As much as a main thread has. Diagrams and expressions are walked recursively.
const STACK_BYTES: usize = 8 << 20;

/// No method goes on past `most_cost`. The last runs on the calling thread.
pub fn race(entrants: &[Entrant], most_cost: u64, threads: usize, budget: &Budget) -> Result<Answer, Stop> {
    let mut stops = Vec::new();
    let mut results = Schedule::new(entrants, most_cost, threads).run(entrants, budget);
    // In this order a proof comes first, then the leaks from the cheapest, and then the methods that
    // stopped, from the earliest. So the first answer below is the winner. Without one, a method that
    // ran out of memory beside others runs again alone, except the last to end, which had it all.
    results.sort_by_key(|(_, end, _)| *end);
    let last = results.last().map(|&(index, ..)| index);
    let mut crowded_out = Vec::new();
    for (index, _, result) in results {
        match result {
            Ok(answer) => return Ok(answer),
            Err(stop) if stop.limit == Limit::Memory && Some(index) != last => crowded_out.push(index),
            Err(stop) => stops.push(stop),
        }
    }
    for index in crowded_out {
        match race(&entrants[index..=index], most_cost, threads, budget) {
            Ok(answer) => return Ok(answer),
            Err(stop) => stops.push(stop),
        }
    }
    Err(stops.into_iter().fold(Limit::Method.into(), Stop::and))
}

/// How a method ended. The least is the winner, if any is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum End {
    Opaque,
    Leak {
        cost: u64,
    },
    /// With the number of methods that had ended before.
    Stopped(usize),
}

struct Schedule {
    threads: usize,
    most_cost: u64,
    standings: Mutex<Vec<Standing>>,
    has_changed: Condvar,
    /// For each method. Searches read these often, so they are outside the lock.
    must_stop: Vec<AtomicBool>,
}

struct Standing {
    cost: u64,
    /// The cost at which its turn ends. `None` before its first.
    turn_ends: Option<u64>,
    end: Option<End>,
}

impl Schedule {
    fn new(entrants: &[Entrant], most_cost: u64, threads: usize) -> Arc<Self> {
        let standing = |entrant: &Entrant| Standing { cost: entrant.handicap, turn_ends: None, end: None };
        Arc::new(Self {
            threads: threads.max(1),
            most_cost,
            standings: Mutex::new(entrants.iter().map(standing).collect()),
            has_changed: Condvar::new(),
            must_stop: entrants.iter().map(|_| AtomicBool::new(false)).collect(),
        })
    }

    fn run(self: Arc<Self>, entrants: &[Entrant], budget: &Budget) -> Vec<(usize, End, Result<Answer, Stop>)> {
        let run_one = |index: usize| {
            let _guard = StopsAllOnPanic(&self);
            let budget = budget.paced(Arc::new(Place { schedule: self.clone(), index }));
            let result = budget.spend(0).map_err(Stop::from).and_then(|()| (entrants[index].run)(&budget));
            (index, self.end(index, &result), result)
        };
        thread::scope(|scope| {
            let (mut handles, mut results) = (Vec::new(), Vec::new());
            for index in 0..entrants.len() - 1 {
                match thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || run_one(index)) {
                    Ok(handle) => handles.push(handle),
                    // It gets its chance afterwards, like any method that lacked memory.
                    Err(_) => {
                        let result = Err(Limit::Memory.into());
                        results.push((index, self.end(index, &result), result));
                    }
                }
            }
            let last = run_one(entrants.len() - 1);
            results.extend(handles.into_iter().map(|it| it.join().unwrap_or_else(|it| std::panic::resume_unwind(it))));
            results.push(last);
            results
        })
    }

    /// Charges a method for its work. At the end of its turn it blocks here until it may take another.
    fn add_work(&self, index: usize, work: u64) {
        let mut standings = self.standings();
        let own = &mut standings[index];
        own.cost = own.cost.saturating_add(work);
        let has_turn = own.turn_ends.is_some_and(|end| own.cost < end);
        if self.is_beaten(index, &standings) {
            self.must_stop[index].store(true, Relaxed);
        } else if !has_turn {
            self.has_changed.notify_all();
            let waits = |standings: &mut Vec<Standing>| self.must_wait(index, standings);
            let mut standings = self.has_changed.wait_while(standings, waits).unwrap_or_else(PoisonError::into_inner);
            standings[index].turn_ends = Some(standings[index].cost.saturating_add(TURN));
        }
    }

    /// Whether it has passed its allowance, or the cost of a leak that another has found. Between equal
    /// costs the lower index wins, so that the order in which threads finish does not matter.
    fn is_beaten(&self, index: usize, standings: &[Standing]) -> bool {
        let own = (standings[index].cost, index);
        let has_won = |(other, standing): (usize, &Standing)| match standing.end {
            Some(End::Leak { cost }) => (cost, other) < own,
            _ => false,
        };
        own.0 > self.most_cost || standings.iter().enumerate().any(has_won)
    }

    /// Only the cheapest methods run, one for each thread. A method starts only once it is the very
    /// cheapest, so a spare thread does not cancel its handicap.
    fn must_wait(&self, index: usize, standings: &[Standing]) -> bool {
        let own = &standings[index];
        let running = standings.iter().enumerate().filter(|(_, other)| other.end.is_none());
        let cheaper = running.filter(|&(place, other)| (other.cost, place) < (own.cost, index)).count();
        let places = if own.turn_ends.is_none() { 1 } else { self.threads };
        cheaper >= places && !self.must_stop[index].load(Relaxed)
    }

    fn end(&self, index: usize, result: &Result<Answer, Stop>) -> End {
        let mut standings = self.standings();
        let end = match result {
            Ok(Answer { leak: None, .. }) => End::Opaque,
            Ok(_) => End::Leak { cost: standings[index].cost },
            Err(_) => End::Stopped(standings.iter().filter(|standing| standing.end.is_some()).count()),
        };
        standings[index].end = Some(end);
        for other in 0..standings.len() {
            if end == End::Opaque || self.is_beaten(other, &standings) {
                self.must_stop[other].store(true, Relaxed);
            }
        }
        self.has_changed.notify_all();
        end
    }

    fn standings(&self) -> MutexGuard<'_, Vec<Standing>> {
        self.standings.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// One method's view of the schedule.
struct Place {
    schedule: Arc<Schedule>,
    index: usize,
}

impl Pace for Place {
    fn add_work(&self, work: u64) {
        self.schedule.add_work(self.index, work);
    }

    fn must_stop(&self) -> bool {
        self.schedule.must_stop[self.index].load(Relaxed)
    }
}

/// Otherwise the others would wait for ever for a method that has panicked.
struct StopsAllOnPanic<'a>(&'a Schedule);

impl Drop for StopsAllOnPanic<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            let _standings = self.0.standings();
            for must_stop in &self.0.must_stop {
                must_stop.store(true, Relaxed);
            }
            self.0.has_changed.notify_all();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::base::budget::{Interrupt, MemoryCap};
    use crate::engine::answer::{Leak, Method};

    /// Finds a leak after so many turns, each of which takes so long.
    fn method(turns: u64, pause: Duration) -> impl Fn(&Budget) -> Result<Answer, Stop> {
        move |budget| {
            for _ in 0..turns {
                thread::sleep(pause);
                budget.spend(TURN)?;
            }
            let leak = Leak { observation: Vec::new(), is_shortest: true };
            Ok(Answer { leak: Some(leak), method: Method::Modular, work: turns })
        }
    }

    fn level<'a>(runs: &[Run<'a>]) -> Vec<Entrant<'a>> {
        runs.iter().map(|&run| Entrant { handicap: 0, run }).collect()
    }

    #[test]
    fn the_least_work_wins_however_slowly_it_is_done() {
        let (slow, fast) = (method(10, Duration::from_millis(2)), method(11, Duration::ZERO));
        let endless = method(u64::MAX, Duration::ZERO);
        for threads in 1..=4 {
            for entrants in [level(&[&fast, &endless, &slow]), level(&[&slow, &fast, &endless])] {
                assert_eq!(race(&entrants, u64::MAX, threads, &Budget::unlimited()).unwrap().work, 10);
            }
        }
    }

    #[test]
    fn a_method_does_not_start_if_another_wins_within_its_handicap() {
        let (quick, never) = (method(3, Duration::ZERO), |_: &Budget| panic!("it was started"));
        let entrants = [Entrant { handicap: 0, run: &quick }, Entrant { handicap: 5 * TURN, run: &never }];
        assert_eq!(race(&entrants, u64::MAX, 2, &Budget::unlimited()).unwrap().work, 3);
    }

    #[test]
    fn an_allowance_and_a_time_limit_end_all_methods() {
        let endless = method(u64::MAX, Duration::ZERO);
        let limit = |most_cost, budget| race(&level(&[&endless, &endless]), most_cost, 1, &budget).err().unwrap().limit;
        assert_eq!(limit(5 * TURN, Budget::unlimited()), Limit::Method);
        let brief = Budget::new(Some(Duration::from_millis(5)), MemoryCap::Bytes(usize::MAX), Interrupt::default());
        assert_eq!(limit(u64::MAX, brief), Limit::Time);
    }

    #[test]
    fn a_method_that_lacked_memory_beside_another_runs_again_alone() {
        let holding = |bytes: usize, turns: u64| {
            move |budget: &Budget| {
                let mut meter = budget.meter();
                budget.spend(TURN)?;
                meter.update(bytes)?;
                method(turns, Duration::ZERO)(budget)
            }
        };
        let gives_up = |budget: &Budget| holding(60, 20)(budget).and(Err(Limit::Method.into()));
        let budget = Budget::new(None, MemoryCap::Bytes(100), Interrupt::default());
        assert_eq!(race(&level(&[&gives_up, &holding(70, 30)]), u64::MAX, 1, &budget).unwrap().work, 30);
    }
}
