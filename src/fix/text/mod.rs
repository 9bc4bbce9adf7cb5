//! Mended models as `.des`. No text leaves here that has not been loaded again.

mod automaton;
mod edit;
pub mod filter;
pub mod list;
pub mod sights;
mod source;
mod statement;
pub mod supervisor;

pub use source::{Base, Source};
