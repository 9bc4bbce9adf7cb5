//! What all documents share: the version, places in files, and diagnostics.

use serde::Serialize;

use crate::diagnostic::Diagnostic;
use crate::source::{Position, Sources, Span};

pub const VERSION: u32 = 1;

/// What `show` and `trace` print for a model with errors.
#[derive(Serialize)]
pub struct Refused {
    version: u32,
    diagnostics: Vec<DiagnosticReport>,
}

#[derive(Serialize)]
pub struct DiagnosticReport {
    severity: String,
    code: &'static str,
    message: String,
    help: Option<String>,
    #[serde(flatten)]
    location: Location,
}

#[derive(Serialize)]
pub struct Location {
    path: String,
    line: usize,
    column: usize,
}

impl Refused {
    pub fn new(diagnostics: &[Diagnostic], sources: &Sources) -> Self {
        Self { version: VERSION, diagnostics: DiagnosticReport::all(diagnostics, sources) }
    }
}

impl DiagnosticReport {
    pub fn all(diagnostics: &[Diagnostic], sources: &Sources) -> Vec<Self> {
        diagnostics.iter().map(|diagnostic| Self::new(diagnostic, sources)).collect()
    }

    fn new(diagnostic: &Diagnostic, sources: &Sources) -> Self {
        Self {
            severity: diagnostic.code.severity().to_string(),
            code: diagnostic.code.name(),
            message: diagnostic.message.clone(),
            help: diagnostic.help.clone(),
            location: Location::of(diagnostic.primary.span, sources),
        }
    }
}

impl Location {
    pub fn of(span: Span, sources: &Sources) -> Self {
        let Position { line, column } = sources.position(span);
        Self { path: sources.file(span.file).name(), line, column }
    }
}
