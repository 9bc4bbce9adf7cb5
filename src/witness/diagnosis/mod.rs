//! Replays the witnesses of `diagnosable` and `nonblocking` against the model, and explains them.

mod blocked;
mod doubt;
mod twin_path;

pub use blocked::{Blocked, Trap, Wait};
pub use doubt::{Doubt, Ending, first_certain_step};
pub use twin_path::{TwinPath, TwinStep};
