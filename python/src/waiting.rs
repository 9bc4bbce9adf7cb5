//! Runs long work so that Python's other threads go on, and Ctrl-C ends it.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use desc::Options;
use desc::workbench::{spawn, with_deep_stack};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::data::model_error;

/// Too short for a person to notice after Ctrl-C.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// Seconds, bytes, threads and the engine's name.
#[derive(Clone, Default, FromPyObject)]
pub struct Limits(Option<f64>, Option<usize>, Option<usize>, Option<String>);

impl Limits {
    fn options(self) -> PyResult<Options> {
        let Self(seconds, max_memory, threads, engine) = self;
        let mut options = Options::default();
        // A timeout too long to represent, such as `math.inf`, is none.
        options.timeout = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        (options.max_memory, options.threads) = (max_memory, threads);
        if let Some(engine) = engine {
            options.engine = engine.parse().map_err(|error: desc::Error| PyValueError::new_err(error.to_string()))?;
        }
        Ok(options)
    }
}

/// For work that mostly takes no longer than starting a thread. It is tried here for a moment, and if that was not
/// enough it is begun again by [`wait_for`].
pub fn try_at_once<T: Send + 'static>(
    python: Python,
    limits: Limits,
    work: impl Fn(&Options) -> Result<T, desc::Error> + Send + Sync + 'static,
) -> PyResult<T> {
    let (mut options, start) = (limits.clone().options()?, Instant::now());
    options.timeout = Some(options.timeout.map_or(SIGNAL_INTERVAL, |timeout| timeout.min(SIGNAL_INTERVAL)));
    let result = python.detach(|| with_deep_stack(|| work(&options)));
    if start.elapsed() < SIGNAL_INTERVAL { result.map_err(model_error) } else { wait_for(python, limits, work) }
}

/// Python handles a signal only on its main thread and with the GIL. So the work gets a thread of its own, and this one
/// wakes now and then to look for signals. After one, the work is interrupted and left to end by itself.
///
/// Where no thread is to be had, the work is done on this one, and a signal is handled after it.
pub fn wait_for<T: Send + 'static>(
    python: Python,
    limits: Limits,
    work: impl FnOnce(&Options) -> Result<T, desc::Error> + Send + 'static,
) -> PyResult<T> {
    let options = limits.options()?;
    let interrupt = options.interrupt.clone();

    let (sender, mut receiver) = channel();
    // A thread that cannot start drops its closure, so the job is shared with it and not given away.
    let job = Arc::new(Mutex::new(Some(move || sender.send(work(&options)).is_ok())));
    let run = move || job.lock().ok().and_then(|mut job| job.take()).map(|job| job());
    let thread = spawn(run.clone());
    if thread.is_none() {
        python.detach(run);
    }
    loop {
        let waiting = &mut receiver;
        match python.detach(move || waiting.recv_timeout(SIGNAL_INTERVAL)) {
            Ok(result) => {
                // A process that forks next should have no thread left.
                thread.map(|thread| thread.join());
                return result.map_err(model_error);
            }
            Err(RecvTimeoutError::Timeout) => python.check_signals().inspect_err(|_| interrupt.raise())?,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err(
                    "desc has failed, which is a bug; its message is on standard error",
                ));
            }
        }
    }
}
