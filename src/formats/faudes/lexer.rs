//! The tokens of libFAUDES' native format.

use std::borrow::Cow;

use crate::diagnostic::Diagnostic;
use crate::formats::refusal::{Result, malformed};
use crate::source::{SourceFile, Span};

#[derive(Clone, Debug, PartialEq)]
pub enum Token<'a> {
    Open(&'a str),
    Close(&'a str),
    /// A quoted string, or a bare token that is nothing else.
    Name(Cow<'a, str>),
    Integer(u64),
    /// The letters between two `+`.
    Options(&'a str),
    Hex(u64),
    End,
}

pub struct Lexer<'a> {
    file: &'a SourceFile,
    rest: &'a str,
    /// The second half of `<Section/>`.
    pending: Option<(Token<'a>, Span)>,
}

impl<'a> Lexer<'a> {
    pub fn new(file: &'a SourceFile) -> Self {
        Self { file, rest: &file.text, pending: None }
    }

    pub fn next(&mut self) -> Result<(Token<'a>, Span)> {
        if let Some(pending) = self.pending.take() {
            return Ok(pending);
        }
        self.skip_comments();
        match self.rest.chars().next() {
            None => Ok((Token::End, self.file.span_of(self.file.text.trim_end()).after())),
            Some('<') => self.tag(),
            Some(quote @ ('"' | '\'')) => {
                let end = self.rest[1..].find([quote, '\n']).filter(|&end| self.rest[1 + end..].starts_with(quote));
                let end = end.ok_or_else(|| {
                    self.unclosed("this quoted name is never closed", "end it with a quote on the same line")
                })?;
                let (text, span) = self.take(end + 2);
                Ok((Token::Name(decode_entities(&text[1..=end])), span))
            }
            Some(_) => {
                let (text, span) =
                    self.take(self.rest.find(|c: char| c.is_whitespace() || c == '<').unwrap_or(self.rest.len()));
                Ok((bare(text), span))
            }
        }
    }

    fn skip_comments(&mut self) {
        loop {
            self.rest = self.rest.trim_start();
            let comments = [("%", "\n"), ("<!--", "-->"), ("<?", ">"), ("<!", ">")];
            let Some((_, closer)) = comments.iter().find(|(opener, _)| self.rest.starts_with(opener)) else { return };
            self.rest = &self.rest[self.rest.find(closer).map_or(self.rest.len(), |end| end + closer.len())..];
        }
    }

    fn tag(&mut self) -> Result<(Token<'a>, Span)> {
        let length = crate::formats::xml::tag_length(self.rest)
            .ok_or_else(|| self.unclosed("this tag is never closed", "end it with `>`"))?;
        let (text, span) = self.take(length);
        let inner = text[1..length - 1].trim();
        let name =
            inner.trim_start_matches('/').split(|c: char| c.is_whitespace() || c == '/').next().unwrap_or_default();
        if inner.starts_with('/') {
            return Ok((Token::Close(name), span));
        }
        self.pending = inner.ends_with('/').then_some((Token::Close(name), span));
        Ok((Token::Open(name), span))
    }

    fn take(&mut self, length: usize) -> (&'a str, Span) {
        let text;
        (text, self.rest) = self.rest.split_at(length);
        (text, self.file.span_of(text))
    }

    fn unclosed(&self, message: &str, help: &str) -> Box<Diagnostic> {
        malformed(self.file.span_of(&self.rest[..1]), message, help)
    }
}

fn bare(text: &str) -> Token<'_> {
    if let Some(letters) = text.strip_prefix('+').and_then(|rest| rest.strip_suffix('+')) {
        Token::Options(letters)
    } else if let Some(value) = text.strip_prefix("0x").and_then(|digits| u64::from_str_radix(digits, 16).ok()) {
        Token::Hex(value)
    } else if let Some(value) = text.parse().ok().filter(|_| !text.starts_with('+')) {
        Token::Integer(value)
    } else {
        Token::Name(decode_entities(text))
    }
}

fn decode_entities(text: &str) -> Cow<'_, str> {
    if !text.contains('&') {
        return text.into();
    }
    // `&amp;` comes last, so that what it leaves is not decoded again.
    let entities = [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&apos;", "'"), ("&amp;", "&")];
    entities.iter().fold(text.to_owned(), |text, (entity, character)| text.replace(entity, character)).into()
}
