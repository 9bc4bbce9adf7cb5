//! Other tools' files: recognising, reading and writing them.

mod faudes;
mod foreign;
mod fsm;
mod ides;
mod pnml;
mod read;
mod recognise;
mod refusal;
mod setting;
mod supremica;
mod tct;
mod unread;
pub mod write;
mod xml;

pub use foreign::{Flag, Foreign, ForeignAutomaton, ForeignData};
pub use read::read;
pub use recognise::{ForeignFormat, Format, is_net, recognise};
pub use refusal::Refusal;
pub use setting::{Expense, GivenConstant, Setting};
pub use tct::is_tct_binary;
