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
    Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).ok()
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
