//! Binary decision diagrams that answer to a budget. They know nothing of models.
//!
//! OxiDD stores the nodes and does the Boolean operations. This folder adds what it lacks: work that
//! is counted and can be cut short, images under relations that touch few levels, and saturation.

mod bdd;
mod cache;
mod diagrams;
mod fixpoint;
mod listing;
mod relation;
mod session;

pub use bdd::{Bdd, Level};
pub use diagrams::{Diagrams, join_in_rounds};
pub use fixpoint::{Schedule, Step};
pub use listing::{Listing, Position};
pub use relation::{Direction, Relation};
