//! A file that parses, as the flat list of words, marks and comments that the formatter lays out.
//! Only the grammar can tell a keyword from a name, so the pieces are the leaves of its parse.

use std::borrow::Cow;

use pest::Parser as _;

use super::grammar::{Grammar, Rule};
use super::parser::Parser;
use super::token::tokens;
use super::tree::StatementKind;
use crate::diagnostic::Diagnostic;
use crate::source::SourceFile;

pub struct Piece<'a> {
    pub rule: Rule,
    /// A keyword is in its usual case.
    pub text: Cow<'a, str>,
    /// The line ends before it.
    pub newlines: usize,
}

impl Piece<'_> {
    pub fn is_comment(&self) -> bool {
        matches!(self.rule, Rule::line_comment | Rule::block_comment)
    }
}

/// Leaves out trailing commas and empty statements.
pub fn pieces(file: &SourceFile) -> Result<Vec<Piece<'_>>, Vec<Diagnostic>> {
    let mut parser = Parser::new(file);
    let statements: Vec<_> = parser
        .by_ref()
        .filter(|statement| statement.kind != StatementKind::Empty)
        .map(|statement| statement.span)
        .collect();
    if !parser.diagnostics.is_empty() {
        return Err(parser.diagnostics);
    }
    let mut list = PieceList { file, pieces: Vec::new(), offset: 0 };
    for span in statements {
        let pairs = Grammar::parse(Rule::statement, &file.text[span.range()]).expect("the parser has accepted it");
        let leaves = pairs.flatten().filter(|pair| pair.clone().into_inner().next().is_none());
        let leaves: Vec<_> =
            leaves.filter(|pair| !matches!(pair.as_rule(), Rule::line_comment | Rule::block_comment)).collect();
        // In `type One = only,;` the comma is what makes an enumeration.
        let needs_comma = leaves[0].as_rule() == Rule::kw_type
            && leaves.iter().filter(|leaf| leaf.as_rule() == Rule::comma).count() == 1;
        for (position, leaf) in leaves.iter().enumerate() {
            let is_last = leaves.get(position + 1).is_some_and(|next| next.as_rule() == Rule::semicolon);
            if leaf.as_rule() != Rule::comma || !is_last || needs_comma {
                list.push(leaf.as_rule(), leaf.as_str());
            }
        }
    }
    list.comments_up_to(file.text.len());
    Ok(list.pieces)
}

struct PieceList<'a> {
    file: &'a SourceFile,
    pieces: Vec<Piece<'a>>,
    /// The end of the last piece.
    offset: usize,
}

impl<'a> PieceList<'a> {
    fn push(&mut self, rule: Rule, text: &'a str) {
        self.comments_up_to(self.file.span_of(text).start());
        self.append(rule, text);
    }

    fn comments_up_to(&mut self, end: usize) {
        if self.file.text[self.offset..end].contains('/') {
            for token in tokens(self.file, self.offset..end).filter(|token| token.is_comment()) {
                self.append(token.kind, token.text);
            }
        }
    }

    fn append(&mut self, rule: Rule, written: &'a str) {
        let span = self.file.span_of(written);
        let newlines = self.file.text[self.offset..span.start()].matches('\n').count();
        let text = match rule {
            Rule::name | Rule::string | Rule::block_comment => written.into(),
            Rule::line_comment => written.trim_end().into(),
            Rule::kw_k_step => "K-step".into(),
            _ if written.bytes().any(|byte| byte.is_ascii_uppercase()) => written.to_ascii_lowercase().into(),
            _ => written.into(),
        };
        self.offset = span.end();
        self.pieces.push(Piece { rule, text, newlines });
    }
}
