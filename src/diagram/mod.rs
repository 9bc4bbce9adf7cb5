//! Binary decision diagrams that answer to a budget. They know nothing of models.
//!
//! Beside the Boolean operations there are images under relations that touch few levels, and
//! saturation. Every step of every operation is counted, and any operation can be cut short. A store
//! uses one thread and collects garbage only between operations, so its work is the same on every run.

mod bdd;
mod boolean;
mod cache;
mod diagrams;
mod fixpoint;
mod listing;
mod nodes;
mod path;
mod relation;
mod store;

#[cfg(test)]
mod tests;

pub use bdd::Bdd;
pub use diagrams::{Diagrams, join_in_rounds};
pub use fixpoint::{Schedule, Step};
pub use listing::{Listing, Position};
pub use nodes::Level;
pub use path::{Pathfinder, Point};
pub use relation::{Direction, Relation};
