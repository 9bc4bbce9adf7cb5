//! Errors and warnings.

use crate::base::budget::Limit;
use crate::diagnostic;
use crate::report::{Style, human, json};
use crate::source::{Position, Sources};

pub(super) const STYLE: Style = Style { has_colour: false, width: 100 };

/// Why a model could not be read or shown. It displays as `desc` would report it.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{report}")]
pub struct Error {
    report: String,
    diagnostics: Vec<Diagnostic>,
    limit: Option<Limit>,
}

/// Why a model could not be read, before it is put into words.
pub(crate) struct Unread {
    pub sources: Sources,
    pub diagnostics: Vec<diagnostic::Diagnostic>,
    pub limit: Option<Limit>,
}

/// An error or a warning about a place in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// As `desc explain` takes it. That of an error starts with `E`, and that of a warning with `W`.
    pub code: &'static str,
    /// The cause.
    pub message: String,
    /// What to do about it.
    pub help: Option<String>,
    /// The file.
    pub path: String,
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1, in characters.
    pub column: usize,
}

impl Error {
    pub(super) fn new(diagnostics: &[diagnostic::Diagnostic], sources: &Sources) -> Self {
        let report = human::diagnostics(diagnostics, sources, STYLE).trim_end().into();
        Self { report, diagnostics: Diagnostic::all(diagnostics, sources), limit: None }
    }

    /// One that has no place in any file.
    pub(super) fn plain(message: impl ToString) -> Self {
        Self { report: message.to_string(), diagnostics: Vec::new(), limit: None }
    }

    /// The errors and warnings in the order of the source. There are none if the cause is in no file.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The limit that ended the work, if that is the cause.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }
}

impl From<Limit> for Error {
    fn from(limit: Limit) -> Self {
        Self { limit: Some(limit), ..Self::plain(limit) }
    }
}

impl Unread {
    pub fn text(&self, style: Style) -> String {
        human::diagnostics(&self.diagnostics, &self.sources, style)
    }

    pub fn json(&self) -> String {
        json::render(&json::Refused::new(&self.diagnostics, &self.sources))
    }

    pub(super) fn into_error(self) -> Error {
        Error { limit: self.limit, ..Error::new(&self.diagnostics, &self.sources) }
    }
}

impl Diagnostic {
    pub(super) fn all(diagnostics: &[diagnostic::Diagnostic], sources: &Sources) -> Vec<Self> {
        let public = |each: &diagnostic::Diagnostic| {
            let Position { line, column } = sources.position(each.primary.span);
            let path = sources.file(each.primary.span.file).name();
            Self { code: each.code.name(), message: each.message.clone(), help: each.help.clone(), path, line, column }
        };
        diagnostics.iter().map(public).collect()
    }
}
