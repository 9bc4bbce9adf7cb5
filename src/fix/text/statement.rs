//! A sound `.des` file as a list of statements, each with its tokens, for edits that keep the layout.

use std::ops::Range;

use crate::source::SourceFile;
use crate::syntax::{Token, tokens};

/// The text up to a `;`, `{` or `}`.
pub struct Statement<'a> {
    /// Without comments and the last mark. A statement with an arrow keeps none, since a file is mostly those.
    pub tokens: Vec<Token<'a>>,
    pub has_arrow: bool,
    pub range: Range<usize>,
    /// The braces that are open before it, and after it.
    pub depth: usize,
    pub depth_after: usize,
}

impl Statement<'_> {
    pub fn starts_with(&self, keyword: &str) -> bool {
        self.tokens.first().is_some_and(|first| first.is_word(keyword))
    }

    pub fn is_top_level(&self, keyword: &str) -> bool {
        self.depth == 0 && self.starts_with(keyword)
    }
}

pub fn statements(file: &SourceFile) -> Vec<Statement<'_>> {
    let (mut statements, mut own, mut depth) = (Vec::new(), Vec::<Token>::new(), 0usize);
    for token in tokens(file, 0..file.text.len()).filter(|token| !token.is_comment()) {
        let depth_after = match token.text {
            ";" => depth,
            "{" => depth + 1,
            "}" => depth.saturating_sub(1),
            _ => {
                own.push(token);
                continue;
            }
        };
        let range = own.first().unwrap_or(&token).span.start()..token.span.end();
        let has_arrow = own.iter().any(|token| token.text == "->");
        let tokens = if has_arrow { Vec::new() } else { own.clone() };
        statements.push(Statement { tokens, has_arrow, range, depth, depth_after });
        own.clear();
        depth = depth_after;
    }
    statements
}
