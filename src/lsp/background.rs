//! Analyses a document on a thread of its own.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use crossbeam_channel::Sender;
use lsp_types::Url;

use crate::api::disk::Disk;
use crate::api::editor::{AnalysisStep, analyse};
use crate::base::budget::Interrupt;
use crate::base::threads;

#[derive(Default)]
pub struct Background {
    /// Whether the last update has been received.
    pub is_finished: bool,
    interrupt: Interrupt,
    /// Held by the thread that is at work, so that fast typing cannot pile up running analyses.
    running: Arc<Mutex<()>>,
}

pub struct AnalysisUpdate {
    pub url: Url,
    /// Raised if the text has changed since.
    pub interrupt: Interrupt,
    /// `None` at the end.
    pub step: Option<AnalysisStep>,
}

impl Background {
    pub fn cancel(&self) {
        self.interrupt.raise();
    }

    /// Cancels the analysis and starts another, whose results arrive through `updates`.
    pub fn restart(&mut self, url: Url, path: PathBuf, disk: Disk, updates: Sender<AnalysisUpdate>) {
        self.cancel();
        *self = Self { running: self.running.clone(), ..Self::default() };
        let (interrupt, running) = (self.interrupt.clone(), self.running.clone());
        let work = move || {
            let _running = running.lock().unwrap_or_else(PoisonError::into_inner);
            // Sending fails only when the server has shut down.
            let send =
                |step| drop(updates.send(AnalysisUpdate { url: url.clone(), interrupt: interrupt.clone(), step }));
            if !interrupt.is_raised() {
                // A request may be waiting for the end, which must come even after a bug.
                catch_unwind(AssertUnwindSafe(|| analyse(&path, &disk, &interrupt, |it| send(Some(it))))).ok();
                send(None);
            }
        };
        if threads::spawn(work.clone()).is_none() {
            work();
        }
    }
}
