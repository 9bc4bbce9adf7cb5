//! The only door to the clock, so that a platform without the standard one needs a change only here.

pub use std::thread::sleep;
pub use std::time::Instant;
