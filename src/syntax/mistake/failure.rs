//! Where the grammar failed, and what stands around that place.

use crate::source::{SourceFile, Span};
use crate::syntax::grammar::Rule;
use crate::syntax::token::{Token, innermost_bracket};

pub struct Failure<'a> {
    pub file: &'a SourceFile,
    /// The statement's tokens before the place of failure.
    pub before: Vec<Token<'a>>,
    /// The first few from that place on.
    pub ahead: Vec<Token<'a>>,
    /// The rules that the grammar would have accepted there.
    pub expected: Vec<Rule>,
}

pub enum Recovery {
    /// The statement is whole up to this offset, and the next one starts there.
    KeepUpTo(usize),
    /// Go on after the line that holds this offset.
    SkipLine(usize),
    SkipStatement,
    /// Go on after the next such mark, whatever stands before it.
    SkipPast(Rule),
    SkipFile,
}

impl Failure<'_> {
    pub const LOOKAHEAD: usize = 8;

    pub(super) fn found(&self) -> Option<&Token<'_>> {
        self.ahead.first()
    }

    pub(super) fn found_is(&self, kind: Rule) -> bool {
        self.found().is_some_and(|token| token.kind == kind)
    }

    pub(super) fn expects(&self, rule: Rule) -> bool {
        self.expected.contains(&rule)
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &Token<'_>> {
        self.before.iter().chain(&self.ahead)
    }

    pub(super) fn starts_with(&self, keyword: &str) -> bool {
        self.all().next().is_some_and(|first| first.is_word(keyword))
    }

    pub(super) fn starts_block(&self) -> bool {
        ["automaton", "monitor", "for", "if", "else"].iter().any(|keyword| self.starts_with(keyword))
    }

    /// The token at fault, or the end of the line if the statement stops short there.
    pub(super) fn place(&self) -> Span {
        match (self.before.last(), self.found()) {
            (Some(last), found) if found.is_none_or(|found| found.newlines > 0) => last.span.after(),
            _ => self.ahead[0].span,
        }
    }

    pub(super) fn is_spaced(&self, token: &Token) -> bool {
        self.file.text[..token.span.start()].ends_with(char::is_whitespace)
    }

    /// Whether the statement has such a token before the place of failure.
    pub(super) fn has(&self, kind: Rule) -> bool {
        self.before.iter().any(|token| token.kind == kind)
    }

    /// A keyword starts a transition too, if an arrow, a comma or an index follows it.
    pub(super) fn is_declaration(&self) -> bool {
        matches!(&self.before[..], [first, second, ..] if first.is_statement_keyword() && second.is_name())
    }

    pub(super) fn follows_operand(&self) -> bool {
        self.expects(Rule::plus)
    }

    pub(super) fn expects_operand(&self) -> bool {
        [Rule::expression, Rule::alternatives, Rule::negative].into_iter().any(|rule| self.expects(rule))
    }

    /// The last `(` or `[` that is not closed.
    pub(super) fn open_bracket(&self) -> Option<&Token<'_>> {
        innermost_bracket(&self.before).map(|position| &self.before[position])
    }
}
