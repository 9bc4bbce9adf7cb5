//! `.fsm`.

mod read;

pub use read::{read, starts_like_one};
