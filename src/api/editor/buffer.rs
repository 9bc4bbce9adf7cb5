//! The text being edited, and places in it and in its imports.

use std::cell::OnceCell;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use super::analysis::editor_budget;
use crate::api::disk::Disk;
use crate::api::reading;
use crate::base::budget::Interrupt;
use crate::base::threads::with_deep_stack;
use crate::lower::occurrences::Index;
use crate::lower::{self, Loaded, Overrides};
use crate::source::{SourceFile, Sources, Span};
use crate::syntax;

pub struct Buffer<'a> {
    pub(super) file: &'a SourceFile,
    /// In these, the file's own path gives its text.
    pub(super) files: Disk,
    index: OnceCell<Rc<Index>>,
}

#[derive(Clone, Copy)]
pub struct FileSpan<'a> {
    pub file: &'a SourceFile,
    pub span: Span,
}

pub struct Edit<'a> {
    pub place: FileSpan<'a>,
    pub text: String,
}

/// Why a request cannot be met, for the user to read.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(pub String);

/// Line ends are made uniform, as in any file that is read. No line or column changes by that.
pub fn source_file(path: &Path, text: &str, had_crlf: bool) -> Arc<SourceFile> {
    let has_crlf = had_crlf || text.contains("\r\n");
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    Sources::default().add_buffer(path, text, has_crlf)
}

impl<'a> Buffer<'a> {
    pub fn new(file: &'a SourceFile, files: Disk) -> Self {
        Self { file, files, index: OnceCell::new() }
    }

    /// The edits that format the text, or `None` if it has syntax errors.
    pub fn format(&self) -> Option<Vec<Edit<'a>>> {
        let text = with_deep_stack(|| syntax::format(self.file)).ok()?;
        let whole = self.file.span(0..self.file.text.len());
        Some(if text == self.file.text { Vec::new() } else { vec![Edit::new(self.place(whole), text)] })
    }

    pub(super) fn place(&self, span: Span) -> FileSpan<'a> {
        FileSpan { file: self.file, span }
    }

    pub(super) fn index(&self) -> &Rc<Index> {
        self.index.get_or_init(|| index(&self.file.path, &self.files))
    }
}

pub(super) fn index(path: &Path, files: &Disk) -> Rc<Index> {
    Rc::new(with_deep_stack(|| lower::index(path, files)))
}

pub(super) fn load(path: &Path, files: &Disk) -> Loaded {
    reading::load(path, files, &Overrides::default(), &editor_budget(&Interrupt::default()))
}

impl<'a> FileSpan<'a> {
    pub(super) fn of(span: Span, sources: &'a Sources) -> Self {
        Self { file: sources.file(span.file), span }
    }
}

impl<'a> Edit<'a> {
    pub(super) fn new(place: FileSpan<'a>, text: String) -> Self {
        Self { place, text }
    }
}
