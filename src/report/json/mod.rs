//! The reports for programs. Fields may be added, but none is ever removed or changed.

mod check;
mod document;
mod fields;
mod state;
mod stream;
mod trace;

pub use check::{FileObject, after_files, before_file, check, limit_name};
pub use document::{Location, Refused, VERSION};
pub use fields::Fields;
pub use state::{Locations, Variables, Vocabulary, candidates, guess, signals, value_list};
pub use stream::render;
pub use trace::{Impossible, number, trace};
