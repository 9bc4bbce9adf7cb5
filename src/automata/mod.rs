//! Automata over numbered states: sets of states, the one subset construction, and the one minimiser.

pub mod bits;
mod builder;
mod determinised;
mod graph;
mod minimise;
mod store;
mod subsets;
mod successors;
mod unfolding;

pub use determinised::{Determinised, Step};
pub use graph::{Edge, Graph, Nfa};
pub use minimise::{Numbering, Transition, coreachable, minimised, quotient};
pub use store::{Set, SetId, Store};
pub use subsets::Subsets;
pub use unfolding::{MoveTable, Unfolding};
