//! The constructions of Li, Hadjicostis and Li, *Reduced-Complexity Verification for K-Step and
//! Infinite-Step Opacity in Discrete Event Systems*, written to be read beside the paper.
//!
//! They share no search code with `engine`, so each of the two checks the other. The diagnoser is not in
//! the paper, but is made of the same operators.

mod decide;
pub mod diagnoser;
mod forest;
pub mod observer;
mod plant;
pub mod projected;
pub mod secret_involved;
mod state_tree;
mod unvisited_tree;
mod value_tree;
pub mod verifier;

pub use decide::decide;
pub use forest::Forest;
pub use plant::{Children, Plant, SetPair};
