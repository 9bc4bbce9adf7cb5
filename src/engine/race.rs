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
pub const SLICE: u64 = 100_000;

/// `None` if every strategy's score passed `last_score` without an answer.
pub fn race<'a>(
    strategies: &[Strategy],
    start: impl Fn(Strategy) -> Box<dyn Racer + 'a> + Sync,
    last_score: u64,
    threads: usize,
) -> Result<Option<Finish>, Stop> {
    let lane =
        |&strategy: &Strategy| Lane { strategy, score: strategy.score(0), bytes: 0, state: LaneState::Unstarted };
    let track = Mutex::new(Track { lanes: strategies.iter().map(lane).collect(), last_score, ..Track::default() });
    // Most models are done before a thread could have started.
    if run_slice(&track, &start) && lock(&track).next_lane().is_some() {
        let work = || while run_slice(&track, &start) {};
        std::thread::scope(|scope| {
            // If no thread is to be had, this one does all the work.
            (1..threads.min(strategies.len()))
                .for_each(|_| drop(std::thread::Builder::new().spawn_scoped(scope, work)));
            work();
        });
    }
    let track = track.into_inner().unwrap_or_else(PoisonError::into_inner);
    match (track.best, track.limit) {
        (Some((_, finish)), _) => Ok(Some(finish)),
        (None, Some(limit)) => Err(Stop { limit, safe_length: track.safe_length }),
        (None, None) => Ok(None),
    }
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
    bytes: usize,
    state: LaneState<'a>,
}

enum LaneState<'a> {
    Unstarted,
    Waiting(Box<dyn Racer + 'a>),
    /// Running on some thread, or out of the race.
    Away,
}

fn lock<'t, 'a>(track: &'t Mutex<Track<'a>>) -> MutexGuard<'t, Track<'a>> {
    track.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives the hindmost racer a slice of work. Says whether there was one.
fn run_slice<'a>(track: &Mutex<Track<'a>>, start: &impl Fn(Strategy) -> Box<dyn Racer + 'a>) -> bool {
    let mut guard = lock(track);
    let Some(index) = guard.next_lane() else { return false };
    let (strategy, state) =
        (guard.lanes[index].strategy, std::mem::replace(&mut guard.lanes[index].state, LaneState::Away));
    drop(guard);
    let mut racer = if let LaneState::Waiting(racer) = state { racer } else { start(strategy) };
    let result = racer.run(racer.work() + SLICE);
    lock(track).record(index, racer, result);
    true
}

impl<'a> Track<'a> {
    fn next_lane(&self) -> Option<usize> {
        let to_beat = self.best.as_ref().map_or((self.last_score, usize::MAX), |&(place, _)| place);
        let waiting =
            self.lanes.iter().enumerate().filter(|(_, lane)| !self.is_over && !matches!(lane.state, LaneState::Away));
        waiting.map(|(index, lane)| (lane.score, index)).filter(|&place| place <= to_beat).min().map(|(_, index)| index)
    }

    fn record(&mut self, index: usize, racer: Box<dyn Racer + 'a>, result: Result<Option<Ending>, Limit>) {
        self.safe_length = self.safe_length.max(racer.safe_length());
        let lane = &mut self.lanes[index];
        (lane.score, lane.bytes) = (lane.strategy.score(racer.work()), racer.bytes());
        let (place, strategy) = ((lane.score, index), lane.strategy);
        match result {
            Ok(None) => lane.state = LaneState::Waiting(racer),
            Ok(Some(ending)) => {
                lane.bytes = 0;
                if place.0 <= self.last_score && self.best.as_ref().is_none_or(|&(best, _)| place < best) {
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
        let waiting = self.lanes.iter_mut().filter(|lane| matches!(lane.state, LaneState::Waiting(_)));
        if let Some(largest) = waiting.max_by_key(|lane| lane.bytes) {
            largest.state = LaneState::Away;
        }
    }
}
