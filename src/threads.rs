//! Starts threads for work that may last only a millisecond.
//!
//! Linux often queues a new thread behind its parent, and takes some milliseconds to move it to an idle
//! core. So the parent lets it run at once, and it moves itself away.

use std::thread::{self, Builder, JoinHandle, Scope, ScopedJoinHandle};

/// `None` if no thread is to be had.
pub fn spawn<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Option<JoinHandle<T>> {
    let handle = Builder::new().spawn(on_another_core(work)).ok();
    thread::yield_now();
    handle
}

pub fn spawn_scoped<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Option<ScopedJoinHandle<'scope, T>> {
    let handle = Builder::new().spawn_scoped(scope, on_another_core(work)).ok();
    thread::yield_now();
    handle
}

#[cfg(target_os = "linux")]
fn on_another_core<T>(work: impl FnOnce() -> T) -> impl FnOnce() -> T {
    use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

    let parent_core = sched_getcpu();
    move || {
        if sched_getcpu() == parent_core
            && parent_core < CpuSet::MAX_CPU
            && let Ok(allowed) = sched_getaffinity(None)
        {
            let mut others = allowed;
            others.unset(parent_core);
            // It is refused if there is no other core. Once moved, the thread may run anywhere again.
            if sched_setaffinity(None, &others).is_ok() {
                sched_setaffinity(None, &allowed).ok();
            }
        }
        work()
    }
}

#[cfg(not(target_os = "linux"))]
fn on_another_core<T>(work: impl FnOnce() -> T) -> impl FnOnce() -> T {
    work
}
