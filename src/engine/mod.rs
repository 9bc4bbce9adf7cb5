//! The methods that decide a check. They know no text, spans or I/O, and their only answers are
//! "opaque" and a revealing observation.

mod explicit;

pub use explicit::{Engine, Stop, Strategy};
