//! Finds the least change of one kind that makes some checks pass, or why there is none.
//!
//! Hiding and merging ask the ordinary checker about changed views. Control and the filters are
//! games on the intruder's knowledge.

mod checker;
mod control;
mod filter;
mod fixer;
mod knowledge;
mod looks;
mod machine;
mod options;
mod outcome;
mod quick;
mod request;
mod text;
mod view;

pub use checker::Checker;
pub use fixer::fix;
pub use looks::Looks;
pub use machine::Machine;
pub use options::{BadRequest, Options};
pub use outcome::{Change, Conflict, Fix, Informed, Obstacle, Outcome, Stall, Supervisor, Turn, Views};
pub use quick::{QuickHiding, quick_hiding};
pub use request::{Means, Request, Signals};
pub use text::{Rewriter, Source};
