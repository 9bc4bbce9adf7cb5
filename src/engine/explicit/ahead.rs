//! A reduction that is worked out on a spare thread before it is due. The search still takes it up
//! at the same cost, so the answer is the same as without.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::JoinHandle;

use super::analysed::AnalysedGraph;
use super::bisimulation::{self, Bisimulation, Reduced};
use crate::base::budget::{Budget, Pace};
use crate::base::threads;

pub struct ReductionAhead {
    /// `None` once it has been joined.
    thread: Option<JoinHandle<Option<Reduced>>>,
    is_cancelled: Arc<Cancellation>,
}

#[derive(Default)]
struct Cancellation(AtomicBool);

impl Pace for Cancellation {
    fn add_work(&self, _: u64) {}

    fn must_stop(&self) -> bool {
        self.0.load(Relaxed)
    }
}

impl ReductionAhead {
    /// `None` if no thread is to be had, or if the search might miss the memory.
    pub fn start(analysed: Arc<AnalysedGraph>, kind: Bisimulation, budget: &Budget) -> Option<Self> {
        /// It may turn out not to be needed, so it must not add much to the peak.
        const MOST_BYTES: usize = 16 << 20;
        let bytes = bisimulation::bytes_needed(&analysed.graph);
        if bytes > MOST_BYTES || !budget.has_room_for(8 * bytes) {
            return None;
        }
        let is_cancelled = Arc::<Cancellation>::default();
        let budget = budget.paced(is_cancelled.clone());
        let thread = threads::spawn(move || bisimulation::reduce(&analysed, kind, &budget))?;
        Some(Self { thread: Some(thread), is_cancelled })
    }

    pub fn is_running(&self) -> bool {
        self.thread.as_ref().is_some_and(|thread| !thread.is_finished())
    }

    pub fn wait(mut self) -> Option<Reduced> {
        self.thread.take()?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

impl Drop for ReductionAhead {
    /// It waits, so that the next check has the memory.
    fn drop(&mut self) {
        self.is_cancelled.0.store(true, Relaxed);
        if let Some(thread) = self.thread.take() {
            thread.join().ok();
        }
    }
}
