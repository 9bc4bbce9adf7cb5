//! A check of any kind with its result.

use super::diagnosis::{Blocking, Diagnosis};
use super::interference::Interference;
use super::largest_k::LargestK;
use super::leakage::{Leakage, LeakageVerdict};
use super::outcome::{Method, Outcome, Verdict};
use super::reach::Reach;
use crate::base::budget::{Limit, Usage};
use crate::engine::Proof;
use crate::engine::leakage::Shortfall;
use crate::model::{
    DiagnosabilityCheck, LeakageCheck, NonblockingCheck, NoninterferenceCheck, OpacityCheck, Question,
    ReachabilityCheck,
};

pub enum Checked<'m> {
    Opacity(&'m OpacityCheck, Outcome),
    Reachability(&'m ReachabilityCheck, Reach),
    Noninterference(&'m NoninterferenceCheck, Interference),
    Leakage(&'m LeakageCheck, Leakage),
    Diagnosability(&'m DiagnosabilityCheck, Diagnosis),
    Nonblocking(&'m NonblockingCheck, Blocking),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Passed,
    /// A `max` that holds for no K. It claims nothing and so passes, but the secret is not safe.
    PassedWithoutK,
    Failed,
    Unknown,
}

impl<'m> Checked<'m> {
    pub fn question(&self) -> Question<'m> {
        match self {
            Self::Opacity(check, _) => Question::Opacity(check),
            Self::Reachability(check, _) => Question::Reachability(check),
            Self::Noninterference(check, _) => Question::Noninterference(check),
            Self::Leakage(check, _) => Question::Leakage(check),
            Self::Diagnosability(check, _) => Question::Diagnosability(check),
            Self::Nonblocking(check, _) => Question::Nonblocking(check),
        }
    }

    pub fn usage(&self) -> Usage {
        match self {
            Self::Opacity(_, outcome) => outcome.usage,
            Self::Reachability(_, reach) => reach.usage,
            Self::Noninterference(_, result) => result.usage,
            Self::Leakage(_, result) => result.usage,
            Self::Diagnosability(_, result) => result.usage,
            Self::Nonblocking(_, result) => result.usage,
        }
    }

    /// How the result was reached, if there is one.
    pub fn method(&self) -> Option<Method> {
        match self {
            Self::Opacity(_, outcome) => outcome.method,
            Self::Reachability(_, reach) => reach.answer.is_ok().then_some(Method::Reachability),
            Self::Noninterference(_, result) => result.method,
            Self::Leakage(_, result) => result.method,
            Self::Diagnosability(_, result) => result.method,
            Self::Nonblocking(_, result) => result.method,
        }
    }

    /// The argument for a verdict of "opaque".
    pub fn proof(&self) -> Option<Proof> {
        match self {
            Self::Opacity(_, Outcome { verdict: Verdict::Opaque(proof), .. }) => Some(*proof),
            _ => None,
        }
    }

    /// What ended it without a verdict, if anything did.
    pub fn limit(&self) -> Option<Limit> {
        match self {
            Self::Opacity(_, Outcome { verdict: Verdict::Unknown(undecided), .. }) => Some(undecided.stop.limit),
            Self::Reachability(_, reach) => reach.answer.as_ref().err().copied(),
            Self::Noninterference(_, result) => result.answer.as_ref().err().map(|undecided| undecided.stop.limit),
            Self::Leakage(_, Leakage { verdict: LeakageVerdict::Unknown(shortfall), .. }) => match shortfall {
                Shortfall::Limit(limit) => Some(*limit),
                Shortfall::Endless | Shortfall::NoStart => Some(Limit::Method),
            },
            Self::Diagnosability(_, result) => result.answer.as_ref().err().copied(),
            Self::Nonblocking(_, result) => result.answer.as_ref().err().copied(),
            Self::Opacity(..) | Self::Leakage(..) => None,
        }
    }

    pub fn standing(&self) -> Standing {
        let holds = match self {
            Self::Opacity(check, outcome) => match (&outcome.verdict, outcome.largest_k(check.property)) {
                (Verdict::Unknown(_), _) => return Standing::Unknown,
                (Verdict::Leaks { .. }, Some(LargestK::None)) if !check.heading.negated => {
                    return Standing::PassedWithoutK;
                }
                (Verdict::Leaks { .. }, Some(_)) => return Standing::Passed,
                (verdict, _) => matches!(verdict, Verdict::Opaque(_)),
            },
            Self::Reachability(_, reach) => match &reach.answer {
                Ok(reached) => reached.is_some(),
                Err(_) => return Standing::Unknown,
            },
            Self::Noninterference(check, result) => return result.standing(check),
            Self::Leakage(check, result) => return result.standing(check),
            Self::Diagnosability(check, result) => return result.standing(check),
            Self::Nonblocking(check, result) => return result.standing(check),
        };
        if holds == self.question().heading().negated { Standing::Failed } else { Standing::Passed }
    }

    pub fn passes(&self) -> bool {
        matches!(self.standing(), Standing::Passed | Standing::PassedWithoutK)
    }
}
