use std::time::Duration;

use super::routine::{Entrant, race_in};
use crate::base::budget::{Budget, Interrupt, Limit, MemoryCap};
use crate::base::threads;
use crate::engine::answer::Stop;

const MUCH: u64 = 700_000;

type Run<'a> = &'a (dyn Fn(&Budget) -> Result<u64, Stop> + Sync);

/// Answers with the number of its steps, each of which takes `pause`.
fn method(steps: u64, pause: Duration) -> impl Fn(&Budget) -> Result<u64, Stop> {
    move |budget| {
        for _ in 0..steps {
            std::thread::sleep(pause);
            budget.spend(MUCH)?;
        }
        Ok(steps)
    }
}

fn level<'a>(runs: &[Run<'a>]) -> Vec<Entrant<'a, u64>> {
    runs.iter().map(|&run| Entrant { name: "test", handicap: 0, run }).collect()
}

/// With 0 threads, none is to be had.
fn race(entrants: &[Entrant<u64>], threads: usize, budget: &Budget) -> Result<u64, Limit> {
    let result = threads::scope(|scope| race_in((threads > 0).then_some(scope), entrants, |_| true, threads, budget));
    result.map_err(|stop| stop.limit)
}

#[test]
fn the_least_work_wins_however_slowly_it_is_done() {
    let (slow, fast) = (method(10, Duration::from_millis(2)), method(11, Duration::ZERO));
    let endless = method(u64::MAX, Duration::ZERO);
    for threads in 0..=4 {
        for entrants in [level(&[&fast, &endless, &slow]), level(&[&slow, &fast, &endless])] {
            assert_eq!(race(&entrants, threads, &Budget::unlimited()), Ok(10));
        }
    }
}

#[test]
fn a_method_does_not_start_if_another_wins_within_its_handicap() {
    let (quick, never) = (method(3, Duration::ZERO), |_: &Budget| panic!("it was started"));
    let mut entrants = level(&[&quick, &never]);
    entrants[1].handicap = 10 * MUCH;
    assert_eq!(race(&entrants, 2, &Budget::unlimited()), Ok(3));
}

#[test]
fn an_allowance_and_a_time_limit_end_all_methods() {
    let endless = method(u64::MAX, Duration::ZERO);
    for threads in 0..=2 {
        let (entrants, budget) = (level(&[&endless, &endless]), Budget::unlimited());
        assert_eq!(budget.within(5 * MUCH, || race(&entrants, threads, &budget)), Ok(None));
        let brief = Budget::new(Some(Duration::from_millis(5)), MemoryCap::Bytes(usize::MAX), Interrupt::default());
        assert_eq!(race(&entrants, threads, &brief), Err(Limit::Time));
    }
}

#[test]
fn a_method_that_lacked_memory_beside_another_runs_again_alone() {
    let holding = |bytes: usize, steps: u64| {
        move |budget: &Budget| {
            let mut meter = budget.meter();
            meter.update(bytes)?;
            method(steps, Duration::ZERO)(budget)
        }
    };
    let gives_up = |budget: &Budget| holding(60, 20)(budget).and(Err(Limit::Method.into()));
    let budget = Budget::new(None, MemoryCap::Bytes(100), Interrupt::default());
    assert_eq!(race(&level(&[&gives_up, &holding(70, 30)]), 1, &budget), Ok(30));
}
