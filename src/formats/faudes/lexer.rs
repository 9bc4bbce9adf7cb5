//! Splits a `.gen` file into tokens, as libFAUDES does.

use super::token::{Tag, Token, Word, decode_entities};
use crate::base::wording::code;
use crate::formats::refusal::{Refusal, Result, malformed};
use crate::formats::xml::tag_length;
use crate::source::{SourceFile, Span};

const CDATA: (&str, &str) = ("<![CDATA[", "]]>");

/// The tag that the file starts with, after any comments and XML declarations.
pub fn first_tag(file: &SourceFile) -> Option<Tag<'_>> {
    match Lexer::new(file).next() {
        Ok((Token::Open(tag), _)) => Some(tag),
        _ => None,
    }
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
            Some('<') if self.rest.starts_with(CDATA.0) => self.character_data(),
            Some('<') => self.tag(),
            Some(quote @ ('"' | '\'')) => self.quoted(quote),
            Some('+') => Ok(self.option().unwrap_or_else(|| self.bare())),
            Some(_) => Ok(self.bare()),
        }
    }

    /// The value of an attribute. The case of its name is ignored, so that a mistyped one is not passed over.
    pub fn attribute(&self, tag: Tag<'a>, wanted: &str) -> Option<Word<'a>> {
        let mut rest = tag.attributes;
        loop {
            let (name, after) = rest.split_once('=')?;
            let after = after.trim_start();
            let value;
            (value, rest) = match after.chars().next()? {
                quote @ ('"' | '\'') => after[1..].split_once(quote)?,
                _ => after.split_at(after.find(char::is_whitespace).unwrap_or(after.len())),
            };
            if name.trim().eq_ignore_ascii_case(wanted) {
                return Some(Word { text: decode_entities(value), is_name: false, span: self.file.span_of(value) });
            }
        }
    }

    pub fn require(&self, tag: Tag<'a>, name: &str) -> Result<Word<'a>> {
        self.attribute(tag, name).ok_or_else(|| {
            let message = format!("this {} has no `{name}`", code(format!("<{}>", tag.name)));
            malformed(tag.span, message, format!("add the attribute `{name}=\"…\"`"))
        })
    }

    fn skip_comments(&mut self) {
        const COMMENTS: [(&str, &str); 4] = [("%", "\n"), ("<!--", "-->"), ("<?", ">"), ("<!", ">")];
        loop {
            self.rest = self.rest.trim_start();
            if !self.rest.starts_with(['%', '<']) || self.rest.starts_with(CDATA.0) {
                return;
            }
            let Some((_, closer)) = COMMENTS.iter().find(|(opener, _)| self.rest.starts_with(opener)) else { return };
            self.take(self.rest.find(closer).map_or(self.rest.len(), |end| end + closer.len()));
        }
    }

    fn tag(&mut self) -> Result<(Token<'a>, Span)> {
        let Some(length) = tag_length(self.rest) else {
            return Err(self.unclosed("this tag is never closed", "end it with `>`"));
        };
        let (text, span) = self.take(length);
        let inner = text[1..length - 1].trim();
        if let Some(name) = inner.strip_prefix('/') {
            return Ok((Token::Close(name.split_whitespace().next().unwrap_or_default()), span));
        }
        let content = inner.trim_end_matches('/');
        let (name, attributes) = content.split_at(content.find(char::is_whitespace).unwrap_or(content.len()));
        if inner.ends_with('/') {
            self.pending = Some((Token::Close(name), span));
        }
        Ok((Token::Open(Tag { name, attributes, span }), span))
    }

    fn character_data(&mut self) -> Result<(Token<'a>, Span)> {
        let Some(end) = self.rest.find(CDATA.1) else {
            return Err(self.unclosed("this `<![CDATA[` is never closed", "end it with `]]>`"));
        };
        let (text, span) = self.take(end + CDATA.1.len());
        Ok((Token::Word(Word { text: text[CDATA.0.len()..end].into(), is_name: true, span }), span))
    }

    fn quoted(&mut self, quote: char) -> Result<(Token<'a>, Span)> {
        let Some(end) = self.closing(quote, '\n') else {
            return Err(self.unclosed("this quoted name is never closed", "end it with a quote on the same line"));
        };
        let (text, span) = self.take(end + 1);
        Ok((Token::Word(Word { text: decode_entities(&text[1..end]), is_name: true, span }), span))
    }

    /// An option ends at its second `+`, even if spaces come before that or none after it.
    fn option(&mut self) -> Option<(Token<'a>, Span)> {
        let end = self.closing('+', '<')?;
        let (text, span) = self.take(end + 1);
        Some((Token::Option(&text[1..end]), span))
    }

    /// Where the delimiter that the rest starts with occurs again, unless `stop` comes first.
    fn closing(&self, delimiter: char, stop: char) -> Option<usize> {
        let end = 1 + self.rest[1..].find([delimiter, stop])?;
        self.rest[end..].starts_with(delimiter).then_some(end)
    }

    fn bare(&mut self) -> (Token<'a>, Span) {
        let end = self.rest.find(|character: char| character.is_whitespace() || character == '<');
        let (text, span) = self.take(end.unwrap_or(self.rest.len()));
        (Token::Word(Word { text: decode_entities(text), is_name: false, span }), span)
    }

    fn take(&mut self, length: usize) -> (&'a str, Span) {
        let text;
        (text, self.rest) = self.rest.split_at(length);
        (text, self.file.span_of(text))
    }

    fn unclosed(&self, message: &str, help: &str) -> Refusal {
        malformed(self.file.span_of(&self.rest[..1]), message, help)
    }
}
