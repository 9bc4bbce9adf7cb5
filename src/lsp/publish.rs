//! Sends each diagnostic to the file that it is in, which may be one that a document imports.

use std::collections::{BTreeMap, BTreeSet};

use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString, PublishDiagnosticsParams, Url};

use super::workspace::{Document, Workspace};
use crate::diagnostic::{Diagnostic, Label, Severity};
use crate::lower::Loaded;
use crate::source::{FileId, Sources, Span};

/// Keeps a generated file with an error on every line from flooding the editor.
const MOST_SHOWN: usize = 500;

type ByFile = BTreeMap<Url, Vec<lsp_types::Diagnostic>>;

#[derive(Default)]
pub struct Publisher {
    /// What each open document has found in each of the files that it is made of.
    found: BTreeMap<Url, ByFile>,
}

impl Publisher {
    /// What to send now that these documents have new results or have been closed.
    pub fn update(&mut self, workspace: &Workspace, changed: BTreeSet<Url>) -> Vec<PublishDiagnosticsParams> {
        let mut affected = BTreeSet::new();
        for url in changed {
            let old = match workspace.documents.get(&url) {
                Some(document) => {
                    // The old diagnostics stay until there are new ones.
                    let Some(loaded) = &document.analysis.loaded else { continue };
                    let new = by_file(workspace, document, loaded);
                    affected.extend(new.keys().cloned());
                    self.found.insert(url, new)
                }
                None => self.found.remove(&url),
            };
            affected.extend(old.unwrap_or_default().into_keys());
        }
        let mut publications = Vec::new();
        for uri in affected {
            let version = workspace.documents.get(&uri).map(|document| document.version);
            let version = version.filter(|_| workspace.capabilities.diagnostic_versions);
            publications.push(PublishDiagnosticsParams { diagnostics: self.merged(workspace, &uri), uri, version });
        }
        publications
    }

    /// What all documents have found in one file. A file that is only a part of a model may use
    /// names that its importer declares, so what it finds in itself is left out then.
    fn merged(&self, workspace: &Workspace, url: &Url) -> Vec<lsp_types::Diagnostic> {
        let is_imported = self.found.iter().any(|(root, files)| root != url && files.contains_key(url));
        let loaded = workspace.documents.get(url).and_then(|document| document.analysis.loaded.as_ref());
        let is_part = is_imported
            && loaded.is_some_and(|loaded| loaded.model.as_ref().is_none_or(|model| model.checks.all().is_empty()));
        let mut merged = Vec::new();
        for (root, files) in &self.found {
            if is_part && root == url {
                continue;
            }
            for diagnostic in files.get(url).into_iter().flatten() {
                if !merged.contains(diagnostic) {
                    merged.push(diagnostic.clone());
                }
            }
        }
        merged
    }
}

/// Every diagnostic of a document's analysis, with what must go before its message.
pub fn diagnostics<'a>(document: &'a Document, loaded: &'a Loaded) -> impl Iterator<Item = (&'a Diagnostic, String)> {
    let findings = document.analysis.results.iter().filter_map(|result| result.finding.as_ref());
    let findings = findings.map(|finding| (&finding.diagnostic, finding.subject.clone()));
    loaded.diagnostics.iter().take(MOST_SHOWN).map(|diagnostic| (diagnostic, String::new())).chain(findings)
}

fn by_file(workspace: &Workspace, document: &Document, loaded: &Loaded) -> ByFile {
    let mut files: ByFile =
        loaded.sources.iter().filter_map(|file| Some((workspace.url(document, &file.path)?, Vec::new()))).collect();
    let root = FileId::default();
    let mut has_error_at_top = false;
    for (diagnostic, subject) in diagnostics(document, loaded) {
        let mut add = |diagnostic: &Diagnostic| {
            if let Some((url, converted)) = convert(workspace, document, loaded, diagnostic, &subject) {
                files.entry(url).or_default().push(converted);
            }
        };
        add(diagnostic);
        // An error in an imported file must show in the open one too: at the check, or else once at the top.
        if diagnostic.primary.span.file != root && diagnostic.is_error() {
            if let Some(label) = diagnostic.secondary.iter().rfind(|label| label.span.file == root) {
                add(&moved_to(label.span, diagnostic, &loaded.sources));
            } else if !has_error_at_top {
                has_error_at_top = true;
                add(&moved_to(Span::default(), diagnostic, &loaded.sources));
            }
        }
    }
    if document.is_view {
        files.retain(|url, _| *url == document.url);
    }
    files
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

pub fn convert(
    workspace: &Workspace,
    document: &Document,
    loaded: &Loaded,
    diagnostic: &Diagnostic,
    subject: &str,
) -> Option<(Url, lsp_types::Diagnostic)> {
    let location = workspace.location(document, &loaded.sources, diagnostic.primary.span)?;
    let related = |label: &Label| {
        Some(DiagnosticRelatedInformation {
            location: workspace.location(document, &loaded.sources, label.span)?,
            message: label.text.clone(),
        })
    };
    let help = diagnostic.help.as_ref().map(|help| format!("\nhelp: {help}")).unwrap_or_default();
    let converted = lsp_types::Diagnostic {
        range: location.range,
        severity: Some(match diagnostic.code.severity() {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Note => DiagnosticSeverity::INFORMATION,
        }),
        code: Some(NumberOrString::String(diagnostic.code.name().into())),
        source: Some("desc".into()),
        message: format!("{subject}{}{help}", diagnostic.message),
        related_information: workspace
            .capabilities
            .related_information
            .then(|| diagnostic.secondary.iter().filter_map(related).collect()),
        ..Default::default()
    };
    Some((location.uri, converted))
}
