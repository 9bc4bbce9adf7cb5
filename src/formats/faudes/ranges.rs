//! `<Consecutive>`, a range of states.

use crate::diagnostic::{Code, Diagnostic};
use crate::formats::refusal::{Result, malformed};
use crate::limits;
use crate::source::Span;
use crate::wording::grouped;

/// The indices of libFAUDES' `Consecutive` ranges, counted over a file to keep them within the limit.
#[derive(Default)]
pub struct Ranges {
    total: u64,
}

impl Ranges {
    pub fn indices(&mut self, first: u64, last: u64, span: Span) -> Result<std::ops::RangeInclusive<u64>> {
        if first > last {
            return Err(malformed(span, "this range of states runs backwards", "put the smaller index first"));
        }
        self.total = self.total.saturating_add(last - first).saturating_add(1);
        if self.total > limits::NAMES {
            let message =
                format!("the ranges in this file have more states than the limit of {}", grouped(limits::NAMES));
            return Err(Diagnostic::new(Code::TooLarge, span, message).into());
        }
        Ok(first..=last)
    }
}
