//! Any text as tokens, comments included, whether or not it parses.

use std::ops::Range;

use pest::Parser;

use super::grammar::{Grammar, Rule};
use super::name::Name;
use crate::source::{SourceFile, Span};

/// The words that a statement can start with.
pub const STATEMENT_KEYWORDS: [&str; 24] = [
    "states",
    "events",
    "initial",
    "secret",
    "unobservable",
    "observable",
    "check",
    "automaton",
    "intruder",
    "import",
    "const",
    "let",
    "type",
    "var",
    "initially",
    "on",
    "monitor",
    "for",
    "if",
    "prior",
    "input",
    "marked",
    "uncontrollable",
    "observer",
];

pub const PROPERTY_KEYWORDS: [&str; 4] = ["current-state", "initial-state", "K-step", "infinite-step"];

/// Tokens are named by their rules in the grammar.
pub type TokenKind = Rule;

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    pub span: Span,
    /// The line ends between the token before and this one.
    pub newlines: usize,
}

impl Token<'_> {
    pub fn is_comment(&self) -> bool {
        matches!(self.kind, Rule::line_comment | Rule::block_comment)
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, Rule::word | Rule::string)
    }

    pub fn name(&self) -> Name {
        Name::new(self.span, self.text)
    }

    pub fn is_word(&self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    /// Whether it may start the guard, the weight or the updates of a transition.
    pub fn starts_clause(&self) -> bool {
        ["when", "weight", "do"].iter().any(|keyword| self.is_word(keyword))
    }

    pub fn starts_loop_or_choice(&self) -> bool {
        ["for", "if", "else"].iter().any(|keyword| self.is_word(keyword))
    }

    pub fn is_statement_keyword(&self) -> bool {
        STATEMENT_KEYWORDS.iter().any(|keyword| self.is_word(keyword))
    }
}

pub fn tokens(file: &SourceFile, range: Range<usize>) -> impl Iterator<Item = Token<'_>> + Clone {
    let mut rest = &file.text[range];
    std::iter::from_fn(move || {
        let pair = Grammar::parse(Rule::token, rest).ok()?.next()?.into_inner().next()?;
        let (kind, place) = (pair.as_rule(), pair.as_span());
        let text = &rest[place.start()..place.end()];
        let newlines = rest[..place.start()].matches('\n').count();
        rest = &rest[place.end()..];
        (kind != Rule::EOI).then(|| Token { kind, text, span: file.span_of(text), newlines })
    })
}

/// The position of the last `(` or `[` that is still open.
pub fn innermost_bracket(tokens: &[Token]) -> Option<usize> {
    let mut open = Vec::new();
    for (position, token) in tokens.iter().enumerate() {
        match token.kind {
            Rule::open | Rule::open_bracket => open.push(position),
            Rule::close | Rule::close_bracket => {
                open.pop();
            }
            _ => {}
        }
    }
    open.pop()
}
