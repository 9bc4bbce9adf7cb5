//! Errors, warnings and findings as an editor shows them.

use super::analysis::Analysis;
use super::buffer::FileSpan;
use crate::diagnostic::{Diagnostic, Label, Severity};
use crate::source::{FileId, Sources, Span};

/// Keeps a generated file with an error on every line from flooding the editor.
const MOST_SHOWN: usize = 500;

pub struct EditorDiagnostic<'a> {
    pub place: FileSpan<'a>,
    pub severity: Severity,
    pub code: &'static str,
    pub text: String,
    pub related: Vec<(FileSpan<'a>, String)>,
}

impl<'a> EditorDiagnostic<'a> {
    /// `subject` goes before the message, to say which check it is about.
    pub(super) fn new(diagnostic: &Diagnostic, subject: &str, sources: &'a Sources) -> Self {
        let help = diagnostic.help.as_ref().map(|help| format!("\nhelp: {help}")).unwrap_or_default();
        let related = diagnostic.secondary.iter().map(|label| (FileSpan::of(label.span, sources), label.text.clone()));
        Self {
            place: FileSpan::of(diagnostic.primary.span, sources),
            severity: diagnostic.code.severity(),
            code: diagnostic.code.name(),
            text: format!("{subject}{}{help}", diagnostic.message),
            related: related.collect(),
        }
    }
}

impl Analysis {
    pub fn messages(&self) -> Vec<EditorDiagnostic<'_>> {
        let Some(loaded) = &self.loaded else { return Vec::new() };
        let of_reading = loaded.diagnostics.iter().take(MOST_SHOWN).map(|diagnostic| (diagnostic, ""));
        let findings = self.results.iter().flat_map(|result| &result.findings);
        let (root, sources) = (FileId::default(), &loaded.sources);
        let (mut messages, mut has_error_at_top) = (Vec::new(), false);
        for (diagnostic, subject) in of_reading.chain(findings.map(|it| (&it.diagnostic, it.subject.as_str()))) {
            messages.push(EditorDiagnostic::new(diagnostic, subject, sources));
            if diagnostic.primary.span.file == root || !diagnostic.is_error() {
                continue;
            }
            // An error in an imported file must show in the open one too: at the check, or else once at the top.
            let span = match diagnostic.secondary.iter().rfind(|label| label.span.file == root) {
                Some(label) => label.span,
                None if std::mem::replace(&mut has_error_at_top, true) => continue,
                None => Span::default(),
            };
            messages.push(EditorDiagnostic::new(&moved_to(span, diagnostic, sources), subject, sources));
        }
        messages
    }
}

/// A copy of the diagnostic at another place, which names the original's file and links to it.
fn moved_to(span: Span, diagnostic: &Diagnostic, sources: &Sources) -> Diagnostic {
    let original = &diagnostic.primary;
    let file_name = sources.file(original.span.file).path.file_name().unwrap_or_default();
    let mut copy = diagnostic.clone();
    copy.primary = Label { span, text: String::new() };
    copy.message = format!("{} (in {})", diagnostic.message, file_name.display());
    copy.also(original.span, if original.text.is_empty() { "here" } else { &original.text })
}
