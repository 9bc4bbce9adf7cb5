//! Sets of states: stored once each, compared quickly, and stepped through the graph.

mod builder;
mod store;
mod subsets;
mod successors;

pub use store::{Set, SetId, Store};
pub use subsets::Subsets;
