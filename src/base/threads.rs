//! The only door to threads and stacks. A thread may be refused, so every caller must be able to do without.

use std::sync::OnceLock;
use std::thread::{self, Builder, JoinHandle};
pub use std::thread::{Scope, ScopedJoinHandle, scope};

/// Enough for the deepest expression that [`limits`](super::limits) allows, also in a debug build.
const STACK_BYTES: usize = 16 << 20;

pub fn cores() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    *CORES.get_or_init(|| thread::available_parallelism().map_or(1, usize::from))
}

/// `None` if no thread is to be had.
pub fn spawn<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Option<JoinHandle<T>> {
    Builder::new().stack_size(STACK_BYTES).spawn(work).ok()
}

/// `None` if no thread is to be had.
pub fn spawn_scoped<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Option<ScopedJoinHandle<'scope, T>> {
    // Linux often queues a new thread behind its parent for some milliseconds, which is all that a quick check takes.
    // So the parent lets it run at once, and it moves itself to another core.
    let handle = Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, on_another_core(work)).ok();
    thread::yield_now();
    handle
}

/// Waits for the thread, and passes its panic on.
pub fn join<T>(thread: ScopedJoinHandle<'_, T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Runs the work on a stack that is deep enough for any model. A caller's own may have only 1 MiB.
pub fn with_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_BYTES / 4 * 3, STACK_BYTES, work)
}

/// Runs the work with at least `bytes` of stack to spare.
pub fn with_stack<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(bytes, 2 * bytes, work)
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
