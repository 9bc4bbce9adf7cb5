//! libFAUDES' `.gen`.
//!
//! It has a form made of plain tokens and a form made of XML elements. libFAUDES reads both with one tokenizer, so
//! real files mix them, and one reader here takes both.

mod events;
mod generator;
mod lexer;
mod reader;
mod sections;
mod states;
mod token;

pub use generator::{is_root, read};
pub use lexer::first_tag;
