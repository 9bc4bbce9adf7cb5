//! The time and memory that a check may use, and what it has used so far.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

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
#[derive(Clone, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    pub fn raise(&self) {
        self.0.store(true, Relaxed);
    }

    pub fn is_raised(&self) -> bool {
        self.0.load(Relaxed)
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
pub struct Budget(Arc<Shared>);

struct Shared {
    timeout: Option<Duration>,
    cap: MemoryCap,
    measured_cap: OnceLock<usize>,
    interrupt: Interrupt,
    started: Mutex<Instant>,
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
        Self(Arc::new(Shared {
            timeout,
            cap,
            measured_cap: OnceLock::new(),
            interrupt,
            started: Mutex::new(Instant::now()),
            bytes: AtomicUsize::new(0),
            peak_bytes: AtomicUsize::new(0),
            sets: AtomicU64::new(0),
        }))
    }

    #[cfg(test)]
    pub fn unlimited() -> Self {
        Self::new(None, MemoryCap::Bytes(usize::MAX), Interrupt::default())
    }

    /// Starts the clock and the counters afresh for the next check.
    pub fn begin_check(&self) {
        *self.0.started.lock().unwrap_or_else(PoisonError::into_inner) = Instant::now();
        self.0.peak_bytes.store(self.0.bytes.load(Relaxed), Relaxed);
        self.0.sets.store(0, Relaxed);
    }

    pub fn count_sets(&self, sets: usize) {
        self.0.sets.fetch_add(sets as u64, Relaxed);
    }

    pub fn usage(&self) -> Usage {
        Usage {
            time: self.elapsed(),
            bytes: self.0.bytes.load(Relaxed),
            peak_bytes: self.0.peak_bytes.load(Relaxed),
            sets: self.0.sets.load(Relaxed),
        }
    }

    /// Whether the work may go on.
    pub fn check(&self) -> Result<(), Limit> {
        self.check_time()?;
        let bytes = self.0.bytes.load(Relaxed);
        let fits = match self.0.cap {
            MemoryCap::Bytes(cap) => bytes <= cap,
            MemoryCap::Share(shares, measure) => {
                bytes <= ALWAYS_AFFORDABLE || bytes <= self.0.measured_cap.get_or_init(measure) / shares
            }
        };
        if fits { Ok(()) } else { Err(Limit::Memory) }
    }

    pub fn check_time(&self) -> Result<(), Limit> {
        if self.0.interrupt.is_raised() {
            Err(Limit::Interrupted)
        } else if self.0.timeout.is_some_and(|timeout| self.elapsed() > timeout) {
            Err(Limit::Time)
        } else {
            Ok(())
        }
    }

    pub fn meter(&self) -> Meter {
        Meter { budget: self.clone(), bytes: 0 }
    }

    fn elapsed(&self) -> Duration {
        self.0.started.lock().unwrap_or_else(PoisonError::into_inner).elapsed()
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
        let total = self.budget.0.bytes.fetch_add(change, Relaxed).wrapping_add(change);
        self.budget.0.peak_bytes.fetch_max(total, Relaxed);
        self.bytes = bytes;
        self.budget.check()
    }

    pub fn grow(&mut self, bytes: usize) -> Result<(), Limit> {
        self.update(self.bytes + bytes)
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.budget.0.bytes.fetch_sub(self.bytes, Relaxed);
    }
}

/// The heap memory that a vector has reserved.
pub fn bytes_of<T>(vector: &Vec<T>) -> usize {
    vector.capacity() * size_of::<T>()
}
