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
    // SAFETY: it has no arguments, and only answers.
    let current_core = || usize::try_from(unsafe { libc::sched_getcpu() }).ok();
    let parent_core = current_core();
    move || {
        if let Some(core) = parent_core.filter(|_| current_core() == parent_core) {
            leave(core);
        }
        work()
    }
}

/// Forbids the core for a moment, which moves the thread. That is refused if there is no other core.
#[cfg(target_os = "linux")]
fn leave(core: usize) {
    const BYTES: usize = size_of::<libc::cpu_set_t>();
    // SAFETY: a set of cores is plain bits, each call is told its size, and the core lies within it.
    unsafe {
        let mut allowed: libc::cpu_set_t = std::mem::zeroed();
        if core < 8 * BYTES && libc::sched_getaffinity(0, BYTES, &mut allowed) == 0 {
            let mut others = allowed;
            libc::CPU_CLR(core, &mut others);
            libc::sched_setaffinity(0, BYTES, &others);
            libc::sched_setaffinity(0, BYTES, &allowed);
        }
    }
}

#[cfg(not(target_os = "linux"))]
fn on_another_core<T>(work: impl FnOnce() -> T) -> impl FnOnce() -> T {
    work
}
