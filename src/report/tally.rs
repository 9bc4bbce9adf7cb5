//! The counts behind the summary and the exit code.

use std::ops::AddAssign;

use crate::diagnostic::Diagnostic;
use crate::model::Check;
use crate::verdict::{Outcome, Verdict};
use crate::wording::{count, grouped};

#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub passed: usize,
    pub failed: usize,
    pub unknown: usize,
    pub errors: usize,
    pub warnings: usize,
    /// Files that an interruption left unread.
    pub skipped: usize,
}

impl Tally {
    pub fn count_diagnostics(&mut self, diagnostics: &[Diagnostic]) {
        let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
        self.errors += errors;
        self.warnings += diagnostics.len() - errors;
    }

    pub fn count_check(&mut self, check: &Check, outcome: &Outcome) {
        match outcome.verdict {
            Verdict::Unknown(_) => self.unknown += 1,
            _ if outcome.passes(check) => self.passed += 1,
            _ => self.failed += 1,
        }
    }

    pub fn checks(&self) -> usize {
        self.passed + self.failed + self.unknown
    }

    /// `3 checks: 2 passed, 1 failed; 1 warning`.
    pub fn summary(&self) -> String {
        let outcomes = [(self.passed, "passed"), (self.failed, "failed"), (self.unknown, "unknown")];
        let outcomes: Vec<String> =
            outcomes.iter().filter(|(n, _)| *n > 0).map(|(n, word)| format!("{} {word}", grouped(*n))).collect();
        let checks = match self.checks() {
            0 => "no check was run".into(),
            checks => format!("{}: {}", count(checks, "check"), outcomes.join(", ")),
        };
        let others = [(self.errors, "error"), (self.warnings, "warning"), (self.skipped, "skipped file")];
        let others = others.iter().filter(|(n, _)| *n > 0).map(|(n, noun)| count(*n, noun));
        [checks].into_iter().chain(others).collect::<Vec<_>>().join("; ")
    }
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.passed += other.passed;
        self.failed += other.failed;
        self.unknown += other.unknown;
        self.errors += other.errors;
        self.warnings += other.warnings;
        self.skipped += other.skipped;
    }
}
