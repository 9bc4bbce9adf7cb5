//! The methods that decide a check. They know no text, spans or I/O, and their only answers are
//! "opaque" and a revealing observation.

pub mod blocking;
pub mod diagnosis;
pub mod interference;
pub mod leakage;

mod explicit;
mod modular;
mod symbolic;

mod answer;
mod portfolio;
mod race;

pub use answer::{Leak, Method, Probe, Stop};
pub use portfolio::{Choice, Engine};
