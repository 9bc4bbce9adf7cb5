//! Runs several strategies at once, and takes the answer of the one that needs the least work.
//!
//! Invariant: a leak wins only when every other strategy has done more work without an answer.
//! Work is counted, not timed, so the witness is the same on any machine and any number of threads.
//! "Opaque" has no witness to differ in, and ends an unlimited race at once.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::goal::Ending;
use super::strategy::Strategy;
use crate::budget::Limit;

pub trait Racer: Send {
    /// Goes on until there is an answer, or the work done has passed `until`.
    fn run(&mut self, until: u64) -> Result<Option<Ending>, Limit>;
    fn work(&self) -> u64;
    fn bytes(&self) -> usize;

    /// No observation of up to this length is revealing.
    fn safe_length(&self) -> Option<usize> {
        None
    }
}

pub struct Finish {
    pub ending: Ending,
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

/// The work between two looks at the clock and at the other racers.
pub const SLICE: u64 = 50_000;

pub struct Race<'a, F> {
    start: F,
    threads: usize,
    track: Mutex<Track<'a>>,
}

#[derive(Default)]
struct Track<'a> {
    lanes: Vec<Lane<'a>>,
    last_score: u64,
    /// The best finish so far, with its score and lane.
    best: Option<((u64, usize), Finish)>,
    limit: Option<Limit>,
    is_over: bool,
    safe_length: Option<usize>,
}

struct Lane<'a> {
    strategy: Strategy,
    score: u64,
    state: LaneState<'a>,
}

enum LaneState<'a> {
    Unstarted,
    Waiting(Box<dyn Racer + 'a>),
    /// Running on some thread, or out of the race.
    Away,
}

impl<'a, F: Fn(Strategy) -> Box<dyn Racer + 'a> + Sync> Race<'a, F> {
    pub fn new(strategies: &[Strategy], start: F, threads: usize) -> Self {
        let lanes =
            strategies.iter().map(|&strategy| Lane { strategy, score: strategy.score(0), state: LaneState::Unstarted });
        Self { start, threads, track: Mutex::new(Track { lanes: lanes.collect(), ..Track::default() }) }
    }

    /// `None` if no strategy finishes with a score up to `last_score`. The race can then be resumed.
    pub fn run(&self, last_score: u64) -> Result<Option<Finish>, Stop> {
        self.track().last_score = last_score;
        // Most models are done before a thread could have started.
        if self.run_slice() && self.track().next_lane().is_some() {
            let work = || while self.run_slice() {};
            let helpers = self.threads.min(self.track().lanes.len()).saturating_sub(1);
            std::thread::scope(|scope| {
                // If no thread is to be had, this one does all the work.
                (0..helpers).for_each(|_| drop(std::thread::Builder::new().spawn_scoped(scope, work)));
                work();
            });
        }
        let mut track = self.track();
        let is_stopped = track.is_over || track.lanes.iter().all(|lane| matches!(lane.state, LaneState::Away));
        match (track.best.take_if(|&mut ((score, _), _)| score <= last_score), track.limit) {
            (Some((_, finish)), _) => Ok(Some(finish)),
            (None, Some(limit)) if is_stopped && (track.is_over || track.best.is_none()) => {
                Err(Stop { limit, safe_length: track.safe_length })
            }
            (None, _) => Ok(None),
        }
    }

    /// Gives the hindmost racer a slice of work. Says whether there was one.
    fn run_slice(&self) -> bool {
        let mut track = self.track();
        let Some(index) = track.next_lane() else { return false };
        let (strategy, state) =
            (track.lanes[index].strategy, std::mem::replace(&mut track.lanes[index].state, LaneState::Away));
        drop(track);
        let mut racer = if let LaneState::Waiting(racer) = state { racer } else { (self.start)(strategy) };
        let result = racer.run(racer.work() + SLICE);
        self.track().record(index, racer, result);
        true
    }

    fn track(&self) -> MutexGuard<'_, Track<'a>> {
        self.track.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<'a> Track<'a> {
    fn next_lane(&self) -> Option<usize> {
        let to_beat = self.best.iter().map(|&(place, _)| place).fold((self.last_score, usize::MAX), Ord::min);
        let waiting =
            self.lanes.iter().enumerate().filter(|(_, lane)| !self.is_over && !matches!(lane.state, LaneState::Away));
        waiting.map(|(index, lane)| (lane.score, index)).filter(|&place| place <= to_beat).min().map(|(_, index)| index)
    }

    fn record(&mut self, index: usize, racer: Box<dyn Racer + 'a>, result: Result<Option<Ending>, Limit>) {
        self.safe_length = self.safe_length.max(racer.safe_length());
        let lane = &mut self.lanes[index];
        lane.score = lane.strategy.score(racer.work());
        let (place, strategy) = ((lane.score, index), lane.strategy);
        match result {
            Ok(None) => lane.state = LaneState::Waiting(racer),
            Ok(Some(Ending::GaveUp)) => {}
            Ok(Some(ending)) => {
                if self.best.as_ref().is_none_or(|&(best, _)| place < best) {
                    self.is_over |= ending == Ending::Opaque && self.last_score == u64::MAX;
                    self.best = Some((place, Finish { ending, strategy, work: racer.work() }));
                }
            }
            Err(Limit::Memory) => {
                lane.state = LaneState::Waiting(racer);
                self.limit.get_or_insert(Limit::Memory);
                self.drop_largest();
            }
            Err(limit) => (self.limit, self.is_over) = (Some(limit), true),
        }
    }

    /// Makes room for the others, one of which may still finish.
    fn drop_largest(&mut self) {
        let bytes =
            |lane: &&mut Lane| if let LaneState::Waiting(racer) = &lane.state { Some(racer.bytes()) } else { None };
        if let Some(largest) = self.lanes.iter_mut().max_by_key(bytes) {
            largest.state = LaneState::Away;
        }
    }
}
