//! Mended models as `.des`. No text leaves here that has not been loaded again.

mod automaton;
mod edit;
pub mod filter;
pub mod list;
mod rewriter;
pub mod sights;
mod statement;
pub mod supervisor;

pub use rewriter::{Rewriter, Source};
