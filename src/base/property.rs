//! What a check can ask about a model.

use std::fmt;

/// Whether the intruder must be sure of one moment, or only of a stretch of time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Strength {
    /// The intruder must never be sure that the state at one given step was secret.
    Weak,
    /// The intruder must never be sure that some recent step, whichever it was, was secret.
    Strong,
}

/// A kind of opacity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Property {
    /// The intruder is never sure that the system is in a secret state now.
    CurrentState,
    /// The intruder is never sure that the system started in a secret state.
    InitialState,
    /// The secret is kept for K observed events.
    KStep(Strength, u64),
    /// The secret is kept for ever.
    InfiniteStep(Strength),
    /// Not a claim but a question: the largest K for which [`Property::KStep`] holds.
    LargestK(Strength),
}

/// Which states a run may go through.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Passage {
    Any,
    /// Only those that are not secret.
    Public,
}

impl Property {
    /// Current-state and initial-state opacity count as weak, since each is about the state at one given step.
    pub(crate) fn strength(self) -> Strength {
        match self {
            Self::CurrentState | Self::InitialState => Strength::Weak,
            Self::KStep(strength, _) | Self::InfiniteStep(strength) | Self::LargestK(strength) => strength,
        }
    }

    /// The greatest delay that counts as a leak. No observation is as long as [`UNBOUNDED`].
    pub(crate) fn bound(self) -> u64 {
        match self {
            Self::CurrentState => 0,
            Self::KStep(_, k) => k,
            Self::InitialState | Self::InfiniteStep(_) | Self::LargestK(_) => UNBOUNDED,
        }
    }
}

/// The bound of a property that has no K.
pub const UNBOUNDED: u64 = u64::MAX;

impl fmt::Display for Strength {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Weak => "weak",
            Self::Strong => "strong",
        })
    }
}

impl fmt::Display for Property {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::CurrentState => f.write_str("current-state"),
            Self::InitialState => f.write_str("initial-state"),
            Self::KStep(strength, k) => write!(f, "K-step {strength} {k}"),
            Self::InfiniteStep(strength) => write!(f, "infinite-step {strength}"),
            Self::LargestK(strength) => write!(f, "K-step {strength} max"),
        }
    }
}
