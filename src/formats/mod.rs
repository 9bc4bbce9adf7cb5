//! Other tools' files: recognising, reading and writing them.

mod faudes;
mod foreign;
mod fsm;
mod read;
mod recognise;
mod refusal;
mod supremica;
pub mod write;
mod xml;

pub use foreign::{Flag, Foreign, ForeignAutomaton};
pub use read::read;
pub use recognise::{Format, is_tct_binary, recognise};
