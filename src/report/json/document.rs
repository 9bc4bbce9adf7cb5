//! What all documents share: the version, places in files, and diagnostics.

use serde::Serialize;

use crate::base::wording::is_control;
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

/// A document on lines of its own. JSON lets some control characters stand raw; here none does.
pub fn render(document: &impl Serialize) -> String {
    let text = serde_json::to_string_pretty(document).expect("the report has only string keys") + "\n";
    let is_raw = |character: char| character != '\n' && is_control(character);
    if text.is_ascii() && !text.contains('\x7f') || !text.contains(is_raw) {
        return text;
    }
    text.chars().map(|c| if is_raw(c) { format!("\\u{:04x}", c as u32) } else { c.into() }).collect()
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
