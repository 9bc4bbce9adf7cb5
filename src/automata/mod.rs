//! Automata over numbered states: sets of states, and the one subset construction.

pub mod bits;
mod builder;
mod graph;
mod store;
mod subsets;
mod successors;
mod unfolding;

pub use graph::{Edge, Graph, Nfa};
pub use store::{Set, SetId, Store};
pub use subsets::Subsets;
pub use unfolding::{MoveTable, Unfolding};
