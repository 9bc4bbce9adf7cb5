//! What a search looks for, and how it can end.

use super::analysed::AnalysedGraph;
use super::strategy::Strategy;
use crate::base::property::{Passage, Property, Strength};
use crate::engine::answer::Conclusion;

#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub window: Window,
    pub bound: Bound,
    /// Only observations shorter than this are looked for.
    pub length: usize,
}

/// Where the window may open, and what an alibi must do in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Window {
    /// At any step, where an alibi is in a state that is not secret.
    Weak,
    /// At any step, from which on an alibi avoids all secrets.
    Strong,
    /// At the start, where an alibi is in an initial state that is not secret.
    Start,
    /// At the start, from which on an alibi avoids all secrets.
    Whole,
}

/// How many events the window may hold.
#[derive(Clone, Copy, Debug)]
pub enum Bound {
    /// Nodes are told apart by their depth, and none goes deeper than this.
    Exact(u32),
    /// Depth is ignored, as if there were no bound, and the search gives up if it gets this deep.
    /// So a large K costs nothing until it is reached, which it seldom is.
    Distant(u64),
}

/// How one strategy ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    Concluded(Conclusion),
    /// A [`Bound::Distant`] was reached.
    BoundReached,
}

/// How a race of strategies ends.
pub enum Progress {
    Ended {
        ending: Ending,
        strategy: Strategy,
        work: u64,
    },
    /// The whole product has been explored, so every strategy can now run on it.
    Built,
    /// The reduction of this number has made the graph smaller.
    Reduced(usize, Box<AnalysedGraph>),
}

impl Goal {
    /// The goal to try first.
    pub fn of(property: Property) -> Self {
        const LEAST_DISTANT: u64 = 64;
        let window = match (property, property.strength()) {
            _ if property.bound() < LEAST_DISTANT => return Self::exact(property),
            (Property::InitialState, _) => Window::Start,
            (_, Strength::Weak) => Window::Weak,
            (_, Strength::Strong) => Window::Whole,
        };
        Self { window, bound: Bound::Distant(property.bound()), length: usize::MAX }
    }

    /// For a property with a K that a search can reach.
    pub fn exact(property: Property) -> Self {
        let window = match property.strength() {
            Strength::Weak => Window::Weak,
            Strength::Strong => Window::Strong,
        };
        let bound = Bound::Exact(u32::try_from(property.bound()).unwrap_or(u32::MAX));
        Self { window, bound, length: usize::MAX }
    }
}

impl Window {
    /// What an alibi may pass through inside the window.
    pub fn passage(self) -> Passage {
        match self {
            Self::Weak | Self::Start => Passage::Any,
            Self::Strong | Self::Whole => Passage::Public,
        }
    }
}
