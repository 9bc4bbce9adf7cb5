//! The methods that decide a check. They know no text, spans or I/O, and their only answers are
//! "opaque" and a revealing observation.

mod explicit;
mod modular;
mod symbolic;

mod answer;
mod portfolio;
mod race;

pub use answer::{Leak, Method, Probe, Stop};
pub use portfolio::{Choice, Engine};
