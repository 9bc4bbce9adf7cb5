//! The time and memory that loading takes from its budget, and the limit on a model's size.

use crate::base::budget::{Budget, Limit, Meter};
use crate::base::limits;
use crate::base::wording::grouped;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

/// A small model loads whatever the limits, so that it is its checks that say `unknown`.
const FREE_WORK: u64 = 1_000_000;
const FREE_BYTES: u64 = 4 << 20;
const WORK_BETWEEN_CHECKS: u64 = 10_000;

pub struct Expenses {
    meter: Meter,
    bytes: u64,
    unreported_work: u64,
    next_check: u64,
    /// The limit that was reached.
    pub stop: Option<Limit>,
}

impl Expenses {
    pub fn new(budget: &Budget) -> Self {
        Self { meter: budget.meter(), bytes: 0, unreported_work: 0, next_check: FREE_WORK, stop: None }
    }

    pub fn budget(&self) -> &Budget {
        self.meter.budget()
    }

    /// Counts work, in the budget's units, and memory that is about to be taken. It says whether loading may go on.
    #[inline]
    pub fn add(&mut self, work: u64, bytes: u64) -> bool {
        self.unreported_work = self.unreported_work.saturating_add(work);
        self.bytes = self.bytes.saturating_add(bytes);
        if self.unreported_work >= self.next_check {
            self.check();
        }
        self.stop.is_none()
    }

    /// Counts transitions or names that are added to the model.
    #[inline]
    pub fn add_entries(&mut self, count: u64) -> bool {
        self.add(count.saturating_mul(5), count.saturating_mul(40))
    }

    #[cold]
    fn check(&mut self) {
        let work = std::mem::take(&mut self.unreported_work);
        let bytes = usize::try_from(self.bytes.saturating_sub(FREE_BYTES)).unwrap_or(usize::MAX / 2);
        self.next_check = WORK_BETWEEN_CHECKS;
        if let Err(limit) = self.budget().spend(work).and_then(|()| self.meter.update(bytes)) {
            self.stop.get_or_insert(limit);
        }
    }
}

/// A count of transitions, and of names spelled out from ranges.
#[derive(Default)]
pub struct Size(u64);

impl Size {
    pub fn room(&self) -> u64 {
        limits::TRANSITIONS.saturating_sub(self.0)
    }

    /// Says whether the sum is within the limit. The first time that it is not, it gives an error.
    #[inline]
    pub fn add(&mut self, count: u64, span: Span, diagnostics: &mut Vec<Diagnostic>) -> bool {
        let was_within = self.0 <= limits::TRANSITIONS;
        self.0 = self.0.saturating_add(count);
        if was_within && self.0 > limits::TRANSITIONS {
            let limit = grouped(limits::TRANSITIONS);
            let message = format!("this takes the model past the limit of {limit} transitions and names");
            diagnostics.push(Diagnostic::new(Code::TooLarge, span, message).help(limits::ADVICE));
        }
        self.0 <= limits::TRANSITIONS
    }
}
