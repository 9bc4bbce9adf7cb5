//! Text to statements, and the formatter that turns them back into text.

mod build;
mod extent;
mod format;
mod grammar;
mod mistake;
mod name;
mod parser;
mod pieces;
mod shortcut;
mod token;
mod tree;

pub use format::{FormatError, format};
pub use name::{Name, NameRange};
pub use parser::Parser;
pub use token::{PROPERTY_KEYWORDS, STATEMENT_KEYWORDS, Token, TokenKind, tokens};
pub use tree::{Check, Condition, Declared, Hop, Item, List, Sight, Statement, StatementKind};
