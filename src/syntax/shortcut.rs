//! Reads the kinds of statement that fill large files without going through pest, which is many
//! times slower: one transition, and a declaration or a secret of plain names.
//!
//! Invariant: whatever this accepts, the grammar accepts with the same tree. Everything else,
//! errors included, is left to the grammar. A property test holds the two together.

use super::expression::Expression;
use super::name::Name;
use super::tree::{Declared, Item, Secret, SecretBody, Statement, StatementKind};
use crate::source::SourceFile;

/// The source, event and target of a transition, and the offset after its `;`.
#[inline(always)]
pub fn transition(file: &SourceFile, start: usize) -> Option<([Name; 3], usize)> {
    let mut cursor = Cursor { file, bytes: file.text.as_bytes(), at: start };
    let source = cursor.name()?;
    if !cursor.eat_usually(b" -", b"-") {
        return None;
    }
    let event = cursor.name()?;
    if !cursor.eat_usually(b"-> ", b"->") {
        return None;
    }
    let target = cursor.name()?;
    let end = cursor.eat_usually(b";", b";").then_some(cursor.at)?;
    Some(([source, event, target], end))
}

pub fn statement(file: &SourceFile, start: usize) -> Option<Statement> {
    if let Some(([source, event, target], end)) = transition(file, start) {
        let kind = StatementKind::Transition { source, event, target };
        return Some(Statement { kind, span: file.span(source.span.start()..end) });
    }
    let mut cursor = Cursor { file, bytes: file.text.as_bytes(), at: start };
    let first = cursor.name()?;
    let kind = if file.text[first.span.range()].eq_ignore_ascii_case("secret") {
        let body = SecretBody::Condition(Expression::alternatives(cursor.list(Expression::from)?));
        StatementKind::Secret(Secret { name: None, body }.into())
    } else {
        let declared = Declared::from_keyword(&file.text[first.span.range()])?;
        StatementKind::Declaration { declared, list: cursor.list(Item::Name)?.into() }
    };
    cursor.eat(b";").then(|| Statement { kind, span: file.span(first.span.start()..cursor.at) })
}

const IS_WORD_BYTE: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0u8;
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
        byte += 1;
    }
    table
};

struct Cursor<'a> {
    file: &'a SourceFile,
    bytes: &'a [u8],
    at: usize,
}

impl Cursor<'_> {
    #[inline]
    fn peek(&self) -> u8 {
        self.bytes.get(self.at).copied().unwrap_or(0)
    }

    #[inline(always)]
    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        while self.at < self.bytes.len() && wanted(self.bytes[self.at]) {
            self.at += 1;
        }
    }

    #[inline]
    fn skip_space(&mut self) {
        self.skip_while(|byte| matches!(byte, b' ' | b'\n' | b'\t'));
    }

    /// Takes a mark and the space before it. Trying its usual spelling first spares a loop over spaces.
    #[inline(always)]
    fn eat_usually(&mut self, usual: &[u8], mark: &[u8]) -> bool {
        self.eat_at_once(usual) || self.eat(mark)
    }

    #[inline(always)]
    fn eat(&mut self, mark: &[u8]) -> bool {
        self.skip_space();
        self.eat_at_once(mark)
    }

    #[inline(always)]
    fn eat_at_once(&mut self, mark: &[u8]) -> bool {
        let found = self.bytes.get(self.at..self.at + mark.len()) == Some(mark);
        if found {
            self.at += mark.len();
        }
        found
    }

    /// An ASCII word, or a string without escapes. If a word goes on past ASCII, whatever is
    /// expected next fails.
    #[inline(always)]
    fn name(&mut self) -> Option<Name> {
        if !IS_WORD_BYTE[usize::from(self.peek())] {
            self.skip_space();
        }
        let start = self.at;
        self.skip_while(|byte| IS_WORD_BYTE[usize::from(byte)]);
        let is_plain = self.at > start;
        if !is_plain {
            self.string()?;
        }
        Some(Name { span: self.file.span(start..self.at), is_plain })
    }

    #[inline(always)]
    fn string(&mut self) -> Option<()> {
        if !self.eat_at_once(b"\"") {
            return None;
        }
        self.skip_while(|byte| byte >= b' ' && byte != b'"' && byte != b'\\');
        self.eat_at_once(b"\"").then_some(())
    }

    fn list<T>(&mut self, item: impl Fn(Name) -> T) -> Option<Vec<T>> {
        let mut list = Vec::new();
        loop {
            list.push(item(self.name()?));
            if !self.eat(b",") {
                return Some(list);
            }
        }
    }
}
