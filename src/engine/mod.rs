//! The methods that decide a check, and the scheduler that races them. They know no text, spans or I/O.

pub mod blocking;
pub mod diagnosis;
pub mod interference;
pub mod leakage;

mod explicit;
mod modular;
mod symbolic;

mod answer;
mod opacity;
mod proof;
pub mod schedule;
mod two_methods;

pub use answer::{Approach, Conclusion, Leak, Stop};
pub use opacity::{Choice, Engine};
pub use proof::Proof;
