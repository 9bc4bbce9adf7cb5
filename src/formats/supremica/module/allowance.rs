//! Keeps a few lines of loops, aliases or instances from being written out without end.

use crate::base::limits;
use crate::base::wording::grouped;
use crate::diagnostic::{Code, Diagnostic};
use crate::formats::refusal::Result;
use crate::formats::setting::Expense;
use crate::source::Span;

pub struct Allowance<'a> {
    expense: Expense<'a>,
    steps: u64,
    /// How many loops, instances and operations are being worked on, one within the other.
    depth: usize,
}

impl<'a> Allowance<'a> {
    /// An automaton takes about as much memory as this many transitions.
    pub const COMPONENT: u64 = 50;

    /// A module that is already written out is never refused, since each of its steps takes several bytes to write.
    pub fn for_files_of(bytes: usize, expense: Expense<'a>) -> Self {
        Self { expense, steps: limits::MODULE_STEPS + bytes as u64, depth: 0 }
    }

    pub fn left(&self) -> u64 {
        self.steps
    }

    pub fn spend(&mut self, steps: u64, span: Span) -> Result<()> {
        let Some(left) = self.steps.checked_sub(steps) else {
            let limit = grouped(limits::MODULE_STEPS);
            let message = format!("writing this module out takes more steps than the limit of {limit}");
            return Err(Diagnostic::new(Code::TooLarge, span, message).help("make its ranges smaller").into());
        };
        self.steps = left;
        self.expense.add(steps)
    }

    pub fn enter(&mut self, span: Span) -> Result<()> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            let message = format!("this is nested deeper than the limit of {}", limits::NESTING);
            let help = "look for a constant that is defined by itself";
            return Err(Diagnostic::new(Code::TooLarge, span, message).help(help).into());
        }
        self.spend(1, span)
    }

    pub fn leave(&mut self) {
        self.depth -= 1;
    }
}
