//! Runs a model's checks, confirms each leak by replaying it, and returns all that a report needs
//! as plain data.

pub mod diagnosis;
pub mod graph;
pub mod interference;
pub mod leakage;
pub mod workbench;

mod checked;
mod checker;
mod confirm;
mod largest_k;
mod outcome;
mod reach;
mod spaces;
mod survey;
#[cfg(test)]
mod tests;
mod trace;

pub use checked::{Checked, Standing};
pub use checker::{Checker, EngineKind};
pub use confirm::Detail;
pub use largest_k::LargestK;
pub use outcome::{Method, Outcome, Undecided, Verdict};
pub use reach::{Reach, Reached};
pub use survey::{Slip, can_reach, survey};
pub use trace::trace;
