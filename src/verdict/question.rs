//! The two kinds of check as one, for whoever lists, counts or selects them.

use super::largest_k::LargestK;
use super::outcome::{Method, Outcome, Verdict};
use super::reach::Reach;
use crate::base::budget::Usage;
use crate::model::{Check, Model, ReachabilityCheck};
use crate::source::Span;

#[derive(Clone, Copy)]
pub enum Question<'m> {
    Opacity(&'m Check),
    Reachability(&'m ReachabilityCheck),
}

/// A question with its result.
pub enum Checked<'m> {
    Opacity(&'m Check, Outcome),
    Reachability(&'m ReachabilityCheck, Reach),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Passed,
    /// A `max` that holds for no K. It claims nothing and so passes, but the secret is not safe.
    PassedWithoutK,
    Failed,
    Unknown,
}

impl<'m> Question<'m> {
    /// In the order of the source.
    pub fn all(model: &'m Model) -> Vec<Self> {
        let opacity = model.checks.iter().map(|check| (check.position, Self::Opacity(check)));
        let reachability = model.reachability_checks.iter().map(|check| (check.position, Self::Reachability(check)));
        let mut all: Vec<(usize, Self)> = opacity.chain(reachability).collect();
        all.sort_by_key(|&(position, _)| position);
        all.into_iter().map(|(_, question)| question).collect()
    }

    pub fn label(self) -> Option<&'m str> {
        match self {
            Self::Opacity(check) => check.label.as_deref(),
            Self::Reachability(check) => check.label.as_deref(),
        }
    }

    pub fn is_negated(self) -> bool {
        match self {
            Self::Opacity(check) => check.negated,
            Self::Reachability(check) => check.negated,
        }
    }

    pub fn span(self) -> Span {
        match self {
            Self::Opacity(check) => check.span,
            Self::Reachability(check) => check.span,
        }
    }

    /// Whether it came from the command line, so that its span is in no file.
    pub fn is_argument(self) -> bool {
        match self {
            Self::Opacity(check) => check.is_argument,
            Self::Reachability(check) => check.is_argument,
        }
    }

    /// The check without its label and `not`, as `--check` takes it.
    pub fn text(self, model: &Model) -> String {
        match self {
            Self::Opacity(check) => check.question(model),
            Self::Reachability(check) => check.question(),
        }
    }

    /// All that follows the word `check`.
    pub fn title(self, model: &Model) -> String {
        match self {
            Self::Opacity(check) => check.title(model),
            Self::Reachability(check) => check.title(),
        }
    }
}

impl<'m> Checked<'m> {
    pub fn question(&self) -> Question<'m> {
        match self {
            Self::Opacity(check, _) => Question::Opacity(check),
            Self::Reachability(check, _) => Question::Reachability(check),
        }
    }

    pub fn usage(&self) -> Usage {
        match self {
            Self::Opacity(_, outcome) => outcome.usage,
            Self::Reachability(_, reach) => reach.usage,
        }
    }

    /// How the result was reached, if there is one.
    pub fn method(&self) -> Option<Method> {
        match self {
            Self::Opacity(_, outcome) => outcome.method,
            Self::Reachability(_, reach) => reach.answer.is_ok().then_some(Method::Reachability),
        }
    }

    pub fn standing(&self) -> Standing {
        let holds = match self {
            Self::Opacity(check, outcome) => match (&outcome.verdict, outcome.largest_k(check.property)) {
                (Verdict::Unknown(_), _) => return Standing::Unknown,
                (Verdict::Leaks { .. }, Some(LargestK::None)) if !check.negated => return Standing::PassedWithoutK,
                (Verdict::Leaks { .. }, Some(_)) => return Standing::Passed,
                (verdict, _) => matches!(verdict, Verdict::Opaque),
            },
            Self::Reachability(_, reach) => match &reach.answer {
                Ok(reached) => reached.is_some(),
                Err(_) => return Standing::Unknown,
            },
        };
        if holds == self.question().is_negated() { Standing::Failed } else { Standing::Passed }
    }

    pub fn passes(&self) -> bool {
        matches!(self.standing(), Standing::Passed | Standing::PassedWithoutK)
    }
}
