//! One warning for many places.

use super::code::Code;
use super::message::Diagnostic;
use crate::base::wording::{grouped, listing};
use crate::source::Span;

/// The places where one kind of warning applies, gathered so that it is given once.
#[derive(Default)]
pub struct Group {
    first: Vec<(Span, String)>,
    total: usize,
}

impl Group {
    const SHOWN: usize = 3;

    /// `subject` is worked out only for the few places that will be shown.
    pub fn add(&mut self, span: Span, subject: impl FnOnce() -> String) {
        if self.first.len() < Self::SHOWN {
            self.first.push((span, subject()));
        }
        self.total += 1;
    }

    /// One diagnostic for all places, as in "unused events: `a` and `b`", or none if there are none.
    pub fn finish(self, code: Code, noun: &str, label: &str) -> Option<Diagnostic> {
        let mut subjects: Vec<String> = self.first.iter().map(|(_, subject)| subject.clone()).collect();
        if self.total > subjects.len() {
            subjects.push(format!("{} more", grouped(self.total - subjects.len())));
        }
        let plural = if self.total == 1 { "" } else { "s" };
        let message = format!("{noun}{plural}: {}", listing(subjects, "and"));
        let mut spans: Vec<Span> = self.first.iter().map(|&(span, _)| span).collect();
        spans.dedup();
        let (&first, others) = spans.split_first()?;
        let mut diagnostic = Diagnostic::new(code, first, message).label(label);
        for &span in others {
            diagnostic = diagnostic.also(span, label);
        }
        Some(diagnostic)
    }
}
