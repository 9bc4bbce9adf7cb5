//! The one way in, for the command, the language server, Python and any other program.
//!
//! What is `pub` here is the library's public face. It is kept small, because it can only ever grow. The front ends in
//! this crate also use what is `pub(crate)`. Each entry moves to a deep stack, and none needs a thread or a terminal.
//! Files are read through a [`FileSystem`].

pub(crate) mod disk;
pub(crate) mod editor;
pub(crate) mod fix;
pub(crate) mod format;
pub(crate) mod show;
pub mod workbench;

mod check;
mod checking;
mod convert;
mod error;
mod leakage;
mod model;
mod options;
mod outcome;
mod reading;
mod tracing;
mod witness;

pub use check::{Check, Verdict};
pub use error::{Diagnostic, Error};
pub use fix::{Fix, FixEdge, FixSettings, FixStatus};
pub use format::format;
pub use leakage::Leakage;
pub use model::Model;
pub use options::{Engine, Options, Settings};
pub use outcome::{Answer, Outcome};
pub use witness::{Value, Witness};

pub(crate) use checking::{CheckRequest, Input};
pub(crate) use reading::{imports_of, may_have_checks};
pub(crate) use tracing::TraceFormat;

pub(crate) use crate::formats::write::Target;
pub(crate) use crate::lower::Overrides;
pub(crate) use crate::report::output::{Output, OutputFormat, Piece, Presentation};
pub(crate) use crate::report::{Style, Tally};
pub(crate) use crate::source::{FileSystem, Sources};

/// Messages in the style of the reports.
pub(crate) mod text {
    pub use crate::report::explain::{all_codes, explain};
    pub use crate::report::human::{aside, diagnostics, failure};
}
