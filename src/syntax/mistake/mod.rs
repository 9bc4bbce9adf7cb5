//! Works out what the author meant where the grammar failed, and says what to write instead.

mod arrow;
mod check;
mod declaration;
mod failure;
mod operator;
mod pasted;
mod statement;
mod transition;

pub use failure::{Failure, Recovery};

use super::grammar::Rule;
use crate::diagnostic::{Code, Diagnostic};

/// The more particular explanations are tried first.
pub fn explain(failure: &Failure) -> (Diagnostic, Recovery) {
    let with_own_recovery = failure
        .bad_declaration()
        .or_else(|| failure.unreadable_token())
        .or_else(|| failure.bad_transition())
        .or_else(|| Some((failure.bad_bound()?, Recovery::SkipStatement)))
        .or_else(|| failure.set_braces())
        .or_else(|| failure.missing_semicolon());
    if let Some(explained) = with_own_recovery {
        return explained;
    }
    let diagnostic = failure
        .bad_expression()
        .or_else(|| failure.pasted_character())
        .or_else(|| failure.bad_check())
        .or_else(|| failure.bad_arrow())
        .or_else(|| failure.unknown_statement())
        .unwrap_or_else(|| failure.unexpected());
    let has_brace = failure.ahead.iter().any(|token| token.kind == Rule::open_brace);
    let may_be_block = failure.starts_block() || diagnostic.code == Code::UnknownStatement;
    let recovery = if has_brace && failure.starts_with("enum") {
        Recovery::SkipPast(Rule::block_end)
    } else if has_brace && !may_be_block {
        Recovery::SkipPast(Rule::semicolon)
    } else {
        Recovery::SkipStatement
    };
    (diagnostic, recovery)
}
