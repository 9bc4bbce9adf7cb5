//! What a caller may choose when a model is read, and when it is checked.

use std::time::Duration;

use crate::base::budget::{Budget, Interrupt, MemoryCap};
use crate::base::{memory, threads};
use crate::engine::Choice;
use crate::lower::Overrides;
use crate::model;
use crate::verdict::{Checker, EngineKind};

/// Limits for a check. By default it may take any time, all cores, and 40% of the free memory.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The time after which the verdict is unknown.
    pub timeout: Option<Duration>,
    /// The bytes past which the verdict is unknown.
    pub max_memory: Option<usize>,
    /// The threads to search on. The result does not depend on it.
    pub threads: Option<usize>,
    /// Keep a clone and raise it from another thread, to end the work early.
    pub interrupt: Interrupt,
}

/// What to put in place of parts of a file as it is read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The name and the new value of constants, the value as it would be written in the file.
    pub constants: Vec<(String, String)>,
    /// The unnamed secret, as it would stand between `secret` and `;`.
    pub secret: Option<String>,
}

impl Options {
    pub(super) fn budget(&self) -> Budget {
        let cap = self.max_memory.map_or(MemoryCap::Share(1, memory::spare_memory), MemoryCap::Bytes);
        Budget::new(self.timeout, cap, self.interrupt.clone())
    }

    pub(super) fn thread_count(&self) -> usize {
        self.threads.unwrap_or_else(threads::cores)
    }

    pub(super) fn checker<'m>(&self, model: &'m model::Model) -> Checker<'m> {
        Checker::new(model, EngineKind::Fast(Choice::Auto), self.thread_count(), self.budget())
    }
}

impl Settings {
    pub(super) fn overrides(&self) -> Overrides {
        let constants = self.constants.iter().map(|(name, value)| format!("{name}={value}")).collect();
        Overrides { constants, secret: self.secret.clone(), ..Overrides::default() }
    }
}
