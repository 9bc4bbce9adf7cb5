//! The arguments by which a check of opacity can hold. Nothing says "opaque" without one of them.

use std::fmt;

use crate::base::property::{Property, Strength};

/// `docs/theory.md` and `docs/symbolic.md` show why each is sound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Proof {
    /// The secret has no clause, so no state is secret.
    NoSecret,
    /// This property, which is at least as strong, held in an earlier check.
    ImpliedBy(Property),
    /// A search has met every estimate, or one that is smaller and so reveals at least as much.
    AllEstimates,
    /// Each move of a run is answered by a move of its alibi, from the start onwards.
    ForwardSimulation,
    /// The same from the end of a run backwards.
    BackwardSimulation,
    /// Each secret state has a public twin with the same past and the same future.
    Twins,
    /// One of a few fixed changes of the real state is always an alibi.
    SmallChanges,
    /// More runs show each observation than the secret states of a window can hold.
    Counting,
    /// No cluster's observer, nor any product of them that matters, reaches a revealing estimate.
    Clusters,
    /// The paper's constructions have no revealing node.
    Paper,
}

impl Proof {
    /// Strong implies weak, a larger K implies a smaller, and infinite-step strong implies all.
    pub fn implied(property: Property, proven: Property) -> Option<Self> {
        let is_strong_enough = match (proven, property) {
            (Property::InitialState, _) => property == proven,
            (_, Property::InitialState) => proven.strength() == Strength::Strong,
            _ => proven.strength() >= property.strength(),
        };
        (is_strong_enough && proven.bound() >= property.bound()).then_some(Self::ImpliedBy(proven))
    }
}

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::NoSecret => "no secret",
            Self::ImpliedBy(property) => return write!(f, "implied by {property}"),
            Self::AllEstimates => "all estimates",
            Self::ForwardSimulation => "forward simulation",
            Self::BackwardSimulation => "backward simulation",
            Self::Twins => "twins",
            Self::SmallChanges => "small changes",
            Self::Counting => "counting",
            Self::Clusters => "clusters",
            Self::Paper => "the paper's constructions",
        })
    }
}
