//! What an editor asks about a file as it is typed, in byte offsets and in no protocol.
//!
//! A [`Buffer`] answers from the text at once. An [`Analysis`] gathers what takes a search, and [`analyse`] can feed it
//! from another thread.

mod analysis;
mod buffer;
mod completion;
mod describe;
mod expectation;
mod hover;
mod icon;
mod markdown;
mod message;
mod names;
mod outline;
mod quick_fixes;
mod rename;

pub use analysis::{Analysis, AnalysisStep, analyse};
pub use buffer::{Buffer, Edit, FileSpan, Refusal, source_file};
pub use icon::Icon;
pub use message::EditorDiagnostic;
pub use outline::OutlineEntry;

pub use crate::diagnostic::Severity;
pub use crate::source::{SourceFile, Span};
