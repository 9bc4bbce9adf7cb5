//! A line on the terminal that says what a long check is doing.

use std::io::{self, IsTerminal};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use bytesize::ByteSize;
use indicatif::{ProgressBar, ProgressStyle};

use super::verbose;
use crate::base::budget::Budget;
use crate::base::wording::{clip, count, printable};
use crate::base::{clock, threads};

const PATIENCE: Duration = Duration::from_secs(1);
const REFRESH: Duration = Duration::from_millis(100);

/// Shows nothing unless standard error is a terminal. With `-v`, the titles go to the log instead.
#[derive(Clone, Default)]
pub struct Progress(Arc<Mutex<StatusLine>>);

#[derive(Default)]
struct StatusLine {
    /// The running checks, oldest first.
    running: Vec<(usize, String, Budget)>,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub fn start() -> Self {
        let progress = Self::default();
        if io::stderr().is_terminal() && !verbose::is_on() {
            let line = Arc::downgrade(&progress.0);
            // Without a thread there is no line, and the work goes on all the same.
            threads::spawn(move || {
                while let Some(line) = line.upgrade() {
                    Self(line).line().refresh();
                    clock::sleep(REFRESH);
                }
            });
        }
        progress
    }

    /// Shows the work under the title, if it takes long. Work that runs at once has different keys.
    pub fn watch<T>(&self, key: usize, title: String, budget: &Budget, work: impl FnOnce() -> T) -> T {
        self.show(key, title, budget);
        let result = work();
        self.hide(key);
        result
    }

    /// Replaces what is shown for the key.
    pub fn show(&self, key: usize, title: String, budget: &Budget) {
        log::info!("{title}");
        self.hide(key);
        self.line().running.push((key, title, budget.clone()));
    }

    pub fn hide(&self, key: usize) {
        let mut line = self.line();
        line.running.retain(|&(other, ..)| other != key);
        line.clear();
    }

    /// Keeps the line out of the way of other output.
    pub fn aside<T>(&self, print: impl FnOnce() -> T) -> T {
        let mut line = self.line();
        line.clear();
        print()
    }

    fn line(&self) -> MutexGuard<'_, StatusLine> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl StatusLine {
    fn refresh(&mut self) {
        let Some((title, usage)) = self
            .running
            .first()
            .map(|(_, title, budget)| (title, budget.usage()))
            .filter(|(_, usage)| usage.time >= PATIENCE)
        else {
            return self.clear();
        };
        let style = || ProgressStyle::with_template("{spinner} {wide_msg}").expect("the template is well formed");
        let bar = self.bar.get_or_insert_with(|| ProgressBar::new_spinner().with_style(style()));
        let (sets, memory) = (count(usage.sets, "set"), ByteSize(usage.bytes as u64));
        bar.set_message(format!("{}: {sets}, {memory}, {} s", clip(&printable(title), 44), usage.time.as_secs()));
        bar.tick();
    }

    fn clear(&mut self) {
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
    }
}
