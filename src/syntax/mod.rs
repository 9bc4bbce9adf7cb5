//! Text to statements, and the formatter that turns them back into text.

mod blocks;
mod breaks;
mod build;
mod builder;
mod check;
mod expression;
mod extent;
mod format;
mod grammar;
mod mistake;
mod name;
mod operator;
mod parser;
mod pieces;
mod precedence;
mod shortcut;
mod token;
mod tree;

pub use expression::{Binders, Expression, ExpressionKind, Fold, IndexedName};
pub use format::{FormatError, format, lay_out};
pub use name::{Name, NameRange, number_digits};
pub use operator::Operator;
pub use parser::Parser;
pub use shortcut::transition as plain_transition;
pub use token::{PROPERTY_KEYWORDS, STATEMENT_KEYWORDS, Token, TokenKind, innermost_bracket, tokens};
pub use tree::{
    Check, Declared, Definition, DefinitionBody, Header, Instance, Intruder, Item, List, Question, Secret, SecretBody,
    Statement, StatementKind, StatementTree, Transitions, Update, Variables, Watched,
};
