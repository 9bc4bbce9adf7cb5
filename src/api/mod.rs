//! The library's public face. It is kept small, because it can only ever grow.

pub(crate) mod disk;
pub(crate) mod show;
pub mod workbench;

mod check;
mod error;
mod fix;
mod format;
mod model;
mod options;
mod outcome;
mod witness;

pub use check::{Check, Verdict};
pub use error::{Diagnostic, Error};
pub use fix::{Fix, FixEdge, FixSettings, FixStatus};
pub use format::format;
pub use model::Model;
pub use options::{Options, Settings};
pub use outcome::{Answer, Outcome};
pub use witness::{Value, Witness};
