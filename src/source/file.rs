//! The text of each file, and the lines and columns of places in it.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use codespan_reporting::files::{Error, Files};
use similar::TextDiff;

use super::decode::{Decoded, Encoding};
use super::span::{FileId, Span};
use crate::base::wording::printable;

pub struct SourceFile {
    pub id: FileId,
    pub path: PathBuf,
    pub text: String,
    /// Whether its lines ended in CR LF when it was read.
    pub has_crlf: bool,
    /// The bytes that were read, if they are not just the text's.
    pub(super) original: Option<Vec<u8>>,
    /// These are built on first use, which for a sound and opaque model may be never.
    line_starts: OnceLock<Vec<u32>>,
    /// The characters before each block of `BLOCK` bytes, so that a column far into a line is cheap.
    block_totals: OnceLock<Vec<u32>>,
}

const BLOCK: usize = 512;

/// A line and a column in characters, both from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl SourceFile {
    /// The file as it was read.
    pub fn bytes(&self) -> &[u8] {
        self.original.as_deref().unwrap_or(self.text.as_bytes())
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.id, range)
    }

    /// The span of a slice of this file's text.
    pub fn span_of(&self, slice: &str) -> Span {
        let start = slice.as_ptr() as usize - self.text.as_ptr() as usize;
        self.span(start..start + slice.len())
    }

    pub fn name(&self) -> String {
        self.path.display().to_string()
    }

    /// Text meant to replace this file's, with this file's line ends.
    pub fn with_own_line_ends(&self, text: String) -> String {
        if self.has_crlf { text.replace('\n', "\r\n") } else { text }
    }

    /// How a changed text differs from this file's, line by line.
    pub fn diff<'a>(&'a self, changed: &'a str) -> TextDiff<'a, 'a, 'a, str> {
        // A diff that is not the smallest is better than a long wait.
        TextDiff::configure().timeout(Duration::from_secs(2)).diff_lines(self.text.as_str(), changed)
    }

    /// The line that holds the offset, counted from 0.
    pub fn line_index(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start as usize <= offset) - 1
    }

    /// A line without its `\n`.
    pub fn line_range(&self, line: usize) -> Option<Range<usize>> {
        let starts = self.line_starts();
        let end = starts.get(line.checked_add(1)?).map_or(self.text.len(), |&next| next as usize - 1);
        Some(*starts.get(line)? as usize..end)
    }

    pub fn position(&self, offset: usize) -> Position {
        let line = self.line_index(offset);
        let start = self.line_starts()[line] as usize;
        let before = match offset - start {
            ..BLOCK => characters(&self.text.as_bytes()[start..offset]),
            _ => self.characters_before(offset) - self.characters_before(start),
        };
        Position { line: line + 1, column: before + 1 }
    }

    fn characters_before(&self, offset: usize) -> usize {
        let bytes = self.text.as_bytes();
        let totals = self.block_totals.get_or_init(|| {
            let running = bytes.chunks(BLOCK).scan(0, |total, block| {
                *total += characters(block) as u32;
                Some(*total)
            });
            [0].into_iter().chain(running).collect()
        });
        totals[offset / BLOCK] as usize + characters(&bytes[offset - offset % BLOCK..offset])
    }

    fn line_starts(&self) -> &[u32] {
        let line_ends = || memchr::memchr_iter(b'\n', self.text.as_bytes()).map(|end| end as u32 + 1);
        self.line_starts.get_or_init(|| [0].into_iter().chain(line_ends()).collect())
    }
}

fn characters(bytes: &[u8]) -> usize {
    let is_continuation = |byte: u8| byte & 0xc0 == 0x80;
    bytes.iter().filter(|&&byte| !is_continuation(byte)).count()
}

/// Every file that one model was read from. The first is the one that the user named.
#[derive(Default)]
pub struct Sources {
    files: Vec<Arc<SourceFile>>,
}

impl Sources {
    pub fn add(&mut self, path: &Path, text: String) -> Arc<SourceFile> {
        self.add_buffer(path, text, false)
    }

    /// An editor's text, whose line ends have been made `\n`.
    pub fn add_buffer(&mut self, path: &Path, text: String, has_crlf: bool) -> Arc<SourceFile> {
        self.add_decoded(path, Decoded { text, encoding: Encoding::Known, original: None, has_crlf })
    }

    pub fn add_decoded(&mut self, path: &Path, Decoded { text, original, has_crlf, .. }: Decoded) -> Arc<SourceFile> {
        let (id, path) = (FileId::new(self.files.len()), path.to_owned());
        let (line_starts, block_totals) = Default::default();
        let file = Arc::new(SourceFile { id, path, text, has_crlf, original, line_starts, block_totals });
        self.files.push(file.clone());
        file
    }

    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id.index()]
    }

    pub fn root(&self) -> &SourceFile {
        &self.files[0]
    }

    pub fn iter(&self) -> impl Iterator<Item = &SourceFile> {
        self.files.iter().map(|file| &**file)
    }

    pub fn text(&self, span: Span) -> &str {
        &self.file(span.file).text[span.range()]
    }

    pub fn position(&self, span: Span) -> Position {
        self.file(span.file).position(span.start())
    }
}

impl<'a> Files<'a> for Sources {
    type FileId = FileId;
    type Name = String;
    type Source = &'a str;

    fn name(&'a self, id: FileId) -> Result<String, Error> {
        Ok(printable(&self.file(id).name()).into())
    }

    fn source(&'a self, id: FileId) -> Result<&'a str, Error> {
        Ok(&self.file(id).text)
    }

    fn line_index(&'a self, id: FileId, offset: usize) -> Result<usize, Error> {
        Ok(self.file(id).line_index(offset))
    }

    fn line_range(&'a self, id: FileId, line: usize) -> Result<Range<usize>, Error> {
        let file = self.file(id);
        file.line_range(line).ok_or_else(|| Error::LineTooLarge { given: line, max: file.line_index(file.text.len()) })
    }

    fn column_number(&'a self, id: FileId, _line: usize, offset: usize) -> Result<usize, Error> {
        Ok(self.file(id).position(offset).column)
    }
}
