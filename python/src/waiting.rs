//! Runs long work so that Python's other threads go on, and Ctrl-C ends it.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use desc::Interrupt;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

/// Too short for a person to notice after Ctrl-C.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// What a program's main thread has on Linux, which the limits on nesting are made for.
const STACK_BYTES: usize = 8 << 20;

/// Python handles a signal only on its main thread and with the GIL. So the work gets a thread of its own, and this one
/// wakes now and then to look for signals. After one, the work is interrupted and left to end by itself.
pub fn wait_for<T: Send + 'static>(
    python: Python,
    interrupt: &Interrupt,
    work: impl FnOnce() -> T + Send + 'static,
) -> PyResult<T> {
    let (sender, mut receiver) = channel();
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || sender.send(work()).is_ok())?;
    loop {
        let waiting = &mut receiver;
        match python.detach(move || waiting.recv_timeout(SIGNAL_INTERVAL)) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Timeout) => python.check_signals().inspect_err(|_| interrupt.raise())?,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err(
                    "desc has failed, which is a bug; its message is on standard error",
                ));
            }
        }
    }
}
