//! The counts behind the summary and the exit code.

use std::ops::AddAssign;

use crate::base::wording::{count, grouped};
use crate::lower::Loaded;
use crate::verdict::Standing;

#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub passed: usize,
    /// Those of the passed that are a `max` which holds for no K.
    pub without_k: usize,
    pub failed: usize,
    pub unknown: usize,
    pub errors: usize,
    pub warnings: usize,
    /// Files that a limit or an interruption left unread.
    pub unread: usize,
}

impl Tally {
    pub fn of_reading(Loaded { diagnostics, limit, .. }: &Loaded) -> Self {
        if limit.is_some() {
            return Self { unread: 1, ..Self::default() };
        }
        let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
        Self { errors, warnings: diagnostics.len() - errors, ..Self::default() }
    }

    pub fn count_check(&mut self, standing: Standing) {
        match standing {
            Standing::Passed => self.passed += 1,
            Standing::PassedWithoutK => {
                self.passed += 1;
                self.without_k += 1;
            }
            Standing::Failed => self.failed += 1,
            Standing::Unknown => self.unknown += 1,
        }
    }

    pub fn checks(&self) -> usize {
        self.passed + self.failed + self.unknown
    }

    /// `3 checks: 2 passed, 1 failed; 1 warning`.
    pub fn summary(&self) -> String {
        let passed = match self.without_k {
            0 => "passed".into(),
            some => format!("passed ({} for no K)", grouped(some)),
        };
        let outcomes = [(self.passed, passed.as_str()), (self.failed, "failed"), (self.unknown, "unknown")];
        let outcomes: Vec<String> =
            outcomes.iter().filter(|(n, _)| *n > 0).map(|(n, word)| format!("{} {word}", grouped(*n))).collect();
        let checks = match self.checks() {
            0 => "no check was run".into(),
            checks => format!("{}: {}", count(checks, "check"), outcomes.join(", ")),
        };
        let others = [(self.errors, "error"), (self.warnings, "warning"), (self.unread, "unread file")];
        let others = others.iter().filter(|(n, _)| *n > 0).map(|(n, noun)| count(*n, noun));
        [checks].into_iter().chain(others).collect::<Vec<_>>().join("; ")
    }
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.passed += other.passed;
        self.without_k += other.without_k;
        self.failed += other.failed;
        self.unknown += other.unknown;
        self.errors += other.errors;
        self.warnings += other.warnings;
        self.unread += other.unread;
    }
}
