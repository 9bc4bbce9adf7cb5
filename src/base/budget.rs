//! The time, memory and work that a check may use, and what it has used so far.
//!
//! Work is counted, in units of about 10 ns, and not timed. So whatever is decided by an amount of work
//! is the same on every machine. A loop that can be long calls [`Budget::spend`], which is cheap, and so
//! answers to the clock, to Ctrl-C, to an allowance and to the scheduler all at once.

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
    /// An allowance of work ran out. It ends where the allowance was given, so no check ends with it.
    #[doc(hidden)]
    #[error("the work allowed was not enough")]
    Work,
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
    /// What the function allows, divided by the number. It is called only once a check grows large,
    /// since asking the machine takes a millisecond.
    Share(usize, fn() -> usize),
}

const ALWAYS_AFFORDABLE: usize = 32 << 20;

/// The work between two looks at the clock.
const WORK_BETWEEN_CHECKS: u64 = 20_000;

/// Its clones share everything.
#[derive(Clone)]
pub struct Budget {
    shared: Arc<Shared>,
    account: Arc<Account>,
}

/// Decides when a method that runs beside others may go on.
pub trait Pace: Send + Sync {
    /// Returns when it may go on after this much work, with the work at which to ask again.
    fn wait_for_turn(&self, spent: u64) -> Result<u64, Limit>;
    fn is_cancelled(&self) -> bool;
}

struct Shared {
    timeout: Option<Duration>,
    cap: MemoryCap,
    measured_cap: OnceLock<usize>,
    interrupt: Interrupt,
    started: Mutex<Instant>,
    keeps_clock_running: AtomicBool,
    has_grace: AtomicBool,
    bytes: AtomicUsize,
    peak_bytes: AtomicUsize,
    sets: AtomicU64,
}

/// Work as it is counted. Threads share an account only while it has no allowance, when the exact sum does not matter.
struct Account {
    spent: AtomicU64,
    next_check: AtomicU64,
    /// Spending fails past this.
    allowed: AtomicU64,
    pace: Option<Arc<dyn Pace>>,
}

impl Account {
    fn new(pace: Option<Arc<dyn Pace>>) -> Arc<Self> {
        Arc::new(Self { spent: 0.into(), next_check: WORK_BETWEEN_CHECKS.into(), allowed: u64::MAX.into(), pace })
    }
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
            has_grace: AtomicBool::new(false),
            bytes: AtomicUsize::new(0),
            peak_bytes: AtomicUsize::new(0),
            sets: AtomicU64::new(0),
        };
        Self { shared: Arc::new(shared), account: Account::new(None) }
    }

    #[cfg(test)]
    pub fn unlimited() -> Self {
        Self::new(None, MemoryCap::Bytes(usize::MAX), Interrupt::default())
    }

    /// The same time and memory, with its work counted apart.
    pub fn fork(&self, pace: Option<Arc<dyn Pace>>) -> Self {
        Self { shared: self.shared.clone(), account: Account::new(pace) }
    }

    /// Counts work, and says whether it may go on. Beside other methods this is where one waits for its turn.
    #[inline]
    pub fn spend(&self, work: u64) -> Result<(), Limit> {
        let spent = self.spent().saturating_add(work);
        self.account.spent.store(spent, Relaxed);
        if spent <= self.account.next_check.load(Relaxed) { Ok(()) } else { self.check_work(spent) }
    }

    #[cold]
    fn check_work(&self, spent: u64) -> Result<(), Limit> {
        let Account { next_check, allowed, pace, .. } = &*self.account;
        let turn_ends = pace.as_ref().map_or(Ok(u64::MAX), |pace| pace.wait_for_turn(spent))?;
        self.check_time()?;
        let allowed = allowed.load(Relaxed);
        if spent > allowed {
            return Err(Limit::Work);
        }
        next_check.store(spent.saturating_add(WORK_BETWEEN_CHECKS).min(allowed).min(turn_ends), Relaxed);
        Ok(())
    }

    #[inline]
    pub fn spent(&self) -> u64 {
        self.account.spent.load(Relaxed)
    }

    /// Runs the task, and gives `None` if it spends more than `work` from this budget or its clones.
    /// Allowances nest: if one around this one runs out, the result is [`Limit::Work`].
    pub fn within<T>(&self, work: u64, task: impl FnOnce() -> Result<T, Limit>) -> Result<Option<T>, Limit> {
        let Account { next_check, allowed, .. } = &*self.account;
        let own = self.spent().saturating_add(work);
        let outer = allowed.fetch_min(own, Relaxed);
        next_check.fetch_min(own, Relaxed);
        let result = task();
        allowed.store(outer, Relaxed);
        match result {
            Err(Limit::Work) if self.spent() > own && self.spent() <= outer => Ok(None),
            result => result.map(Some),
        }
    }

    /// Whether something depends on the exact count of work, so that only one thread may spend at a time.
    pub fn is_rationed(&self) -> bool {
        self.account.pace.is_some() || self.account.allowed.load(Relaxed) < u64::MAX
    }

    /// From now on all checks share one clock and one set of counters, as the parts of one job.
    pub fn keep_clock_running(&self) {
        self.shared.keeps_clock_running.store(true, Relaxed);
    }

    /// Starts the clock and the counters afresh for the next check.
    pub fn begin_check(&self) {
        if !self.shared.keeps_clock_running.load(Relaxed) {
            self.restart_clock();
            self.shared.peak_bytes.store(self.shared.bytes.load(Relaxed), Relaxed);
            self.shared.sets.store(0, Relaxed);
        }
    }

    pub fn restart_clock(&self) {
        *self.shared.started.lock().unwrap_or_else(PoisonError::into_inner) = Instant::now();
        self.shared.has_grace.store(false, Relaxed);
        let next_check = self.spent().saturating_add(WORK_BETWEEN_CHECKS);
        self.account.next_check.store(next_check.min(self.account.allowed.load(Relaxed)), Relaxed);
    }

    /// Gives this check a fifth more time. A search may have spent all of it on making its leak shorter, and the leak
    /// must not be lost for want of time to replay it.
    pub fn grant_grace(&self) {
        self.shared.has_grace.store(!self.shared.keeps_clock_running.load(Relaxed), Relaxed);
    }

    fn with_grace(&self, timeout: Duration) -> Duration {
        if self.shared.has_grace.load(Relaxed) { timeout.saturating_add(timeout / 5) } else { timeout }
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

    /// Whether `more` bytes beyond those in use would be within the limit.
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
        } else if self.shared.timeout.is_some_and(|timeout| self.elapsed() > self.with_grace(timeout)) {
            Err(Limit::Time)
        } else if self.account.pace.as_ref().is_some_and(|pace| pace.is_cancelled()) {
            Err(Limit::Interrupted)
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

    /// Like [`Self::update`], and free if the size is the same.
    #[inline]
    pub fn track(&mut self, bytes: usize) -> Result<(), Limit> {
        if bytes == self.bytes { Ok(()) } else { self.update(bytes) }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_allowance_ends_where_it_was_given() {
        let budget = Budget::unlimited();
        let spend = |work| (0..work).try_for_each(|_| budget.spend(1));
        assert_eq!(budget.within(10, || spend(10)), Ok(Some(())));
        assert_eq!(budget.within(10, || spend(11)), Ok(None));
        assert_eq!(budget.within(100, || budget.within(10, || spend(50))), Ok(Some(None)));
        assert_eq!(budget.within(10, || budget.within(100, || spend(50))), Ok(None));
        assert_eq!(spend(100_000), Ok(()));
    }
}
