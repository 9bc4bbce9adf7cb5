//! A model as decision diagrams: its states as bits, its expressions as circuits, and each event as
//! a relation over the bits that it touches. Nothing here searches.

mod arrangement;
mod classes;
mod event;
mod expression;
mod field;
mod layout;
mod near;
mod order;
mod reading;
mod start;
mod states;
mod transitions;
mod usage;
mod word;

#[cfg(test)]
pub mod random;
#[cfg(test)]
mod tests;

pub use layout::{Bit, Field, Slot};
pub use near::Near;
pub use start::Start;
pub use states::{Encoding, get_or_build};
pub use transitions::Transitions;
