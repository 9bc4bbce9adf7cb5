//! Reads the kinds of statement that fill large files without going through pest, which is many
//! times slower: one transition, and a declaration or a secret of plain names.
//!
//! Invariant: whatever this accepts, the grammar accepts with the same tree. Everything else,
//! errors included, is left to the grammar. A property test holds the two together.

use super::expression::Expression;
use super::name::Name;
use super::tree::{Declared, Item, Secret, SecretBody, Statement, StatementKind};
use crate::source::SourceFile;

#[inline]
pub fn statement(file: &SourceFile, start: usize) -> Option<Statement> {
    let mut cursor = Cursor { file, bytes: file.text.as_bytes(), at: start };
    let first = cursor.name()?;
    let kind = if cursor.eat(b'-') {
        let event = cursor.name()?;
        if !cursor.eat(b'-') || !cursor.eat_at_once(b'>') {
            return None;
        }
        StatementKind::Transition { source: first, event, target: cursor.name()? }
    } else if file.text[first.span.range()].eq_ignore_ascii_case("secret") {
        let body = SecretBody::Condition(Expression::alternatives(cursor.list(Expression::from)?));
        StatementKind::Secret(Secret { name: None, body }.into())
    } else {
        let declared = Declared::from_keyword(&file.text[first.span.range()])?;
        StatementKind::Declaration { declared, list: cursor.list(Item::Name)?.into() }
    };
    cursor.eat(b';').then(|| Statement { kind, span: file.span(first.span.start()..cursor.at) })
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

    #[inline]
    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        while wanted(self.peek()) {
            self.at += 1;
        }
    }

    #[inline]
    fn skip_space(&mut self) {
        self.skip_while(|byte| matches!(byte, b' ' | b'\n' | b'\t'));
    }

    #[inline]
    fn eat(&mut self, byte: u8) -> bool {
        self.skip_space();
        self.eat_at_once(byte)
    }

    #[inline]
    fn eat_at_once(&mut self, byte: u8) -> bool {
        let found = self.peek() == byte;
        self.at += usize::from(found);
        found
    }

    /// An ASCII word, or a string without escapes. If a word goes on past ASCII, whatever is
    /// expected next fails.
    #[inline]
    fn name(&mut self) -> Option<Name> {
        self.skip_space();
        let start = self.at;
        let is_plain = self.peek() != b'"';
        if !is_plain {
            self.at += 1;
            self.skip_while(|byte| byte >= b' ' && byte != b'"' && byte != b'\\');
            if !self.eat_at_once(b'"') {
                return None;
            }
        } else {
            self.skip_while(|byte| IS_WORD_BYTE[byte as usize]);
        }
        (self.at > start).then(|| Name { span: self.file.span(start..self.at), is_plain })
    }

    fn list<T>(&mut self, item: impl Fn(Name) -> T) -> Option<Vec<T>> {
        let mut list = Vec::new();
        loop {
            list.push(item(self.name()?));
            if !self.eat(b',') {
                return Some(list);
            }
        }
    }
}
