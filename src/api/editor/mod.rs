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
mod markdown;
mod message;
mod names;
mod outline;
mod quick_fixes;
mod rename;

pub use analysis::{Analysis, Progress, analyse};
pub use buffer::{Buffer, Edit, Place, Refusal, source_file};
pub use completion::Icon;
pub use message::Message;
pub use outline::{Entry, EntryKind};

pub use crate::diagnostic::Severity;
pub use crate::source::{SourceFile, Span};
