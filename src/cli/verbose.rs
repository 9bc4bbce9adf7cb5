//! `-v`: what the methods are doing, on standard error.

use std::io::{self, Write};
use std::sync::OnceLock;

use log::{LevelFilter, Log, Metadata, Record};

use crate::base::clock::Instant;
use crate::base::wording::printable;

struct Logger {
    started: Instant,
}

pub fn start() {
    static LOGGER: OnceLock<Logger> = OnceLock::new();
    if log::set_logger(LOGGER.get_or_init(|| Logger { started: Instant::now() })).is_ok() {
        log::set_max_level(LevelFilter::Info);
    }
}

pub fn is_on() -> bool {
    log::max_level() != LevelFilter::Off
}

impl Log for Logger {
    /// The libraries that we use have logs of their own.
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.target().starts_with("desc::")
    }

    fn log(&self, record: &Record) {
        if self.enabled(record.metadata()) {
            let (seconds, message) = (self.started.elapsed().as_secs_f64(), record.args().to_string());
            io::stderr().write_all(format!("[{seconds:8.3} s] {}\n", printable(&message)).as_bytes()).ok();
        }
    }

    fn flush(&self) {}
}
