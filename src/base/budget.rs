//! The time and memory that a check may use, and what it has used so far.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use super::clock::Instant;

/// Why a check ended without a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// The time allowed for one check ran out.
    #[error("the time limit was reached")]
    Time,
    /// The search needed more memory than it was allowed.
    #[error("the memory limit was reached")]
    Memory,
    /// The user stopped the work.
    #[error("the check was interrupted")]
    Interrupted,
    /// The one method that was asked for cannot settle this check.
    #[error("the method does not apply")]
    Method,
}

/// A switch, shared between threads, that ends every check that holds it.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// Makes them end soon, with [`Limit::Interrupted`]. It cannot be undone.
    pub fn raise(&self) {
        self.0.store(true, Relaxed);
    }

    /// Whether it has been raised.
    pub fn is_raised(&self) -> bool {
        self.0.load(Relaxed)
    }

    /// For a signal handler to set.
    pub(crate) fn flag(&self) -> Arc<AtomicBool> {
        self.0.clone()
    }
}

#[derive(Clone, Copy)]
pub enum MemoryCap {
    Bytes(usize),
    /// One of so many equal shares of what the function allows. It is called only once a check
    /// grows large, since asking the machine takes a millisecond.
    Share(usize, fn() -> usize),
}

const ALWAYS_AFFORDABLE: usize = 32 << 20;

#[derive(Clone)]
pub struct Budget {
    shared: Arc<Shared>,
    pace: Option<Arc<dyn Pace>>,
}

/// Is told of one method's work, and can make it wait or stop while others run.
pub trait Pace: Send + Sync {
    fn add_work(&self, work: u64);
    fn must_stop(&self) -> bool;
}

struct Shared {
    timeout: Option<Duration>,
    cap: MemoryCap,
    measured_cap: OnceLock<usize>,
    interrupt: Interrupt,
    started: Mutex<Instant>,
    keeps_clock_running: AtomicBool,
    bytes: AtomicUsize,
    peak_bytes: AtomicUsize,
    sets: AtomicU64,
}

/// What the current check has used.
#[derive(Clone, Copy, Debug)]
pub struct Usage {
    pub time: Duration,
    pub bytes: usize,
    pub peak_bytes: usize,
    pub sets: u64,
}

impl Budget {
    pub fn new(timeout: Option<Duration>, cap: MemoryCap, interrupt: Interrupt) -> Self {
        let shared = Shared {
            timeout,
            cap,
            measured_cap: OnceLock::new(),
            interrupt,
            started: Mutex::new(Instant::now()),
            keeps_clock_running: AtomicBool::new(false),
            bytes: AtomicUsize::new(0),
            peak_bytes: AtomicUsize::new(0),
            sets: AtomicU64::new(0),
        };
        Self { shared: Arc::new(shared), pace: None }
    }

    /// The same limits and counters, for a method that keeps this pace.
    pub fn paced(&self, pace: Arc<dyn Pace>) -> Self {
        Self { shared: self.shared.clone(), pace: Some(pace) }
    }

    pub fn is_paced(&self) -> bool {
        self.pace.is_some()
    }

    /// Counts work that does not depend on timing, in units of about 10 ns, and checks the time. In a
    /// race this may wait for other methods, and it fails with [`Limit::Method`] once this one cannot win.
    pub fn spend(&self, work: u64) -> Result<(), Limit> {
        if let Some(pace) = &self.pace {
            pace.add_work(work);
        }
        self.check_time()
    }

    #[cfg(test)]
    pub fn unlimited() -> Self {
        Self::new(None, MemoryCap::Bytes(usize::MAX), Interrupt::default())
    }

    /// From now on all checks share one clock and one set of counters, as the parts of one job.
    pub fn keep_clock_running(&self) {
        self.shared.keeps_clock_running.store(true, Relaxed);
    }

    /// Starts the clock and the counters afresh for the next check.
    pub fn begin_check(&self) {
        if self.shared.keeps_clock_running.load(Relaxed) {
            return;
        }
        *self.shared.started.lock().unwrap_or_else(PoisonError::into_inner) = Instant::now();
        self.shared.peak_bytes.store(self.shared.bytes.load(Relaxed), Relaxed);
        self.shared.sets.store(0, Relaxed);
    }

    pub fn count_sets(&self, sets: usize) {
        self.shared.sets.fetch_add(sets as u64, Relaxed);
    }

    pub fn usage(&self) -> Usage {
        Usage {
            time: self.elapsed(),
            bytes: self.shared.bytes.load(Relaxed),
            peak_bytes: self.shared.peak_bytes.load(Relaxed),
            sets: self.shared.sets.load(Relaxed),
        }
    }

    /// Whether the work may go on.
    pub fn check(&self) -> Result<(), Limit> {
        self.check_time()?;
        if self.has_room_for(0) { Ok(()) } else { Err(Limit::Memory) }
    }

    /// Whether so much more than is in use would be within the limit.
    pub fn has_room_for(&self, more: usize) -> bool {
        let bytes = self.shared.bytes.load(Relaxed).saturating_add(more);
        match self.shared.cap {
            MemoryCap::Bytes(cap) => bytes <= cap,
            MemoryCap::Share(..) => bytes <= ALWAYS_AFFORDABLE || bytes <= self.most_bytes(),
        }
    }

    /// The memory that may be used in all. This may ask the machine.
    pub fn most_bytes(&self) -> usize {
        match self.shared.cap {
            MemoryCap::Bytes(cap) => cap,
            MemoryCap::Share(shares, measure) => {
                ALWAYS_AFFORDABLE.max(self.shared.measured_cap.get_or_init(measure) / shares)
            }
        }
    }

    pub fn check_time(&self) -> Result<(), Limit> {
        if self.shared.interrupt.is_raised() {
            Err(Limit::Interrupted)
        } else if self.shared.timeout.is_some_and(|timeout| self.elapsed() > timeout) {
            Err(Limit::Time)
        } else if self.pace.as_ref().is_some_and(|pace| pace.must_stop()) {
            Err(Limit::Method)
        } else {
            Ok(())
        }
    }

    pub fn meter(&self) -> Meter {
        Meter { budget: self.clone(), bytes: 0 }
    }

    fn elapsed(&self) -> Duration {
        self.shared.started.lock().unwrap_or_else(PoisonError::into_inner).elapsed()
    }
}

/// The share of a budget's memory that one data structure holds, given back when it is dropped.
pub struct Meter {
    budget: Budget,
    bytes: usize,
}

impl Meter {
    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Records the structure's size, and says whether the work may go on.
    pub fn update(&mut self, bytes: usize) -> Result<(), Limit> {
        let change = bytes.wrapping_sub(self.bytes);
        let total = self.budget.shared.bytes.fetch_add(change, Relaxed).wrapping_add(change);
        self.budget.shared.peak_bytes.fetch_max(total, Relaxed);
        self.bytes = bytes;
        self.budget.check()
    }

    pub fn grow(&mut self, bytes: usize) -> Result<(), Limit> {
        self.update(self.bytes + bytes)
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.budget.shared.bytes.fetch_sub(self.bytes, Relaxed);
    }
}

/// The heap memory that a vector has reserved.
pub fn bytes_of<T>(vector: &Vec<T>) -> usize {
    vector.capacity() * size_of::<T>()
}
