//! A model as tidy `.des`, with imports, templates, loops and constants written out.

mod automaton;
mod document;
mod expression;
mod list;
mod naming;
mod page;
mod questions;

pub use document::write;
pub use list::items;
