//! Indented JSON that is handed on as it is made, since one run of a large product names millions of values.

use std::io::{self, Write};

use serde::Serialize;

use crate::base::wording::is_control;

const CHUNK_BYTES: usize = 1 << 16;

pub struct Stream<'s> {
    sink: Box<dyn FnMut(String) + 's>,
    pending: Vec<u8>,
    /// The objects and lists that are open.
    depth: usize,
    /// Whether the innermost of them has no item yet.
    is_empty: bool,
}

/// A whole document at once.
pub fn render(document: &impl Serialize) -> String {
    collect(|stream| stream.value(document))
}

pub(super) fn collect(write: impl FnOnce(&mut Stream)) -> String {
    let mut text = String::new();
    let mut stream = Stream::at_depth(0, |chunk| text += &chunk);
    write(&mut stream);
    stream.end_document();
    text
}

impl<'s> Stream<'s> {
    /// For a value that lies within `depth` objects and lists.
    pub fn at_depth(depth: usize, sink: impl FnMut(String) + 's) -> Self {
        Self { sink: Box::new(sink), pending: Vec::new(), depth, is_empty: true }
    }

    pub fn open(&mut self, bracket: u8) {
        self.pending.push(bracket);
        (self.depth, self.is_empty) = (self.depth + 1, true);
    }

    pub fn close(&mut self, bracket: u8) {
        self.depth -= 1;
        if !std::mem::take(&mut self.is_empty) {
            self.new_line();
        }
        self.pending.push(bracket);
    }

    /// Starts the next item of a list.
    pub fn item(&mut self) {
        if !std::mem::take(&mut self.is_empty) {
            self.pending.push(b',');
        }
        self.new_line();
    }

    /// Starts the next field of an object.
    pub fn key(&mut self, key: &str) {
        self.item();
        self.value(&key);
        self.pending.extend(b": ");
    }

    pub fn value(&mut self, value: &impl Serialize) {
        serde_json::to_writer_pretty(self, value).expect("a report has only strings as keys");
    }

    pub fn list<T>(&mut self, items: impl IntoIterator<Item = T>, write: impl Fn(&mut Self, T)) {
        self.open(b'[');
        for item in items {
            self.item();
            write(self, item);
        }
        self.close(b']');
    }

    pub fn end_document(mut self) {
        self.pending.push(b'\n');
        self.flush_pending();
    }

    /// JSON lets some control characters stand raw in a string. Here none does.
    pub fn flush_pending(&mut self) {
        let text = String::from_utf8(std::mem::take(&mut self.pending)).expect("a chunk ends between two tokens");
        let is_raw = |character: char| character != '\n' && is_control(character);
        if text.is_ascii() && !text.contains('\x7f') {
            return (self.sink)(text);
        }
        (self.sink)(text.chars().map(|c| if is_raw(c) { format!("\\u{:04x}", c as u32) } else { c.into() }).collect())
    }

    fn new_line(&mut self) {
        if self.pending.len() >= CHUNK_BYTES {
            self.flush_pending();
        }
        self.pending.push(b'\n');
        self.pending.resize(self.pending.len() + 2 * self.depth, b' ');
    }
}

/// Moves what `serde_json` writes to the present depth. A line end in it never lies within a string.
impl Write for Stream<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut rest = bytes;
        while let Some(end) = rest.iter().position(|&byte| byte == b'\n') {
            self.pending.extend_from_slice(&rest[..end]);
            self.new_line();
            rest = &rest[end + 1..];
        }
        self.pending.extend_from_slice(rest);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
