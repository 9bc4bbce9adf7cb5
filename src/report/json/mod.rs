//! The reports for programs. Fields may be added, but none is ever removed or changed.

mod check;
mod document;
mod state;
mod trace;

pub use check::{CheckReport, FileReport, Report, candidates, limit_name};
pub use document::{Refused, VERSION, render};
pub use state::{Locations, Variables, Vocabulary};
pub use trace::{Impossible, trace};
