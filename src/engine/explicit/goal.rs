//! What a search looks for, and how it can end.

use crate::base::property::{Passage, Property, Strength};
use crate::model::Signal;

#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub window: Window,
    pub bound: Bound,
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

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Conclusion {
    Opaque,
    Leak(Vec<Signal>),
    /// A [`Bound::Distant`] was reached.
    BoundReached,
    /// The strategy can only prove opacity, and could not.
    GaveUp,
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
        Self { window, bound: Bound::Distant(property.bound()) }
    }

    /// For a property with a K that a search can reach.
    pub fn exact(property: Property) -> Self {
        let window = match property.strength() {
            Strength::Weak => Window::Weak,
            Strength::Strong => Window::Strong,
        };
        Self { window, bound: Bound::Exact(u32::try_from(property.bound()).unwrap_or(u32::MAX)) }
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
