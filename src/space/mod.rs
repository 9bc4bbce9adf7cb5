//! Sets of a model's states, and the operations on them.
//!
//! Confirming and explaining a leak, `desc trace`, `check reachable` and the warnings that need a
//! search are all written over [`StateSpace`]. So they work alike where the states can be numbered
//! and where a set can only be held as a decision diagram.

mod factored;
mod members;
mod numbered;
mod operations;
mod symbolic;

pub use factored::Factored;
pub use numbered::Numbered;
pub use operations::{Count, Moves, StateSpace, Values};
pub use symbolic::Symbolic;
