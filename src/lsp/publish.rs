//! Sends each diagnostic to the file that it is in, which may be one that a document imports.

use std::collections::{BTreeMap, BTreeSet};

use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString, PublishDiagnosticsParams, Url};

use super::workspace::{Document, Workspace};
use crate::diagnostic::{Diagnostic, Label, Severity};
use crate::lower::Loaded;
use crate::source::FileId;

const MOST_SHOWN: usize = 500;

type ByFile = BTreeMap<Url, Vec<lsp_types::Diagnostic>>;

#[derive(Default)]
pub struct Publisher {
    /// What each open document has found in each of the files that it is made of.
    found: BTreeMap<Url, ByFile>,
}

impl Publisher {
    pub fn update(&mut self, workspace: &Workspace, changed: BTreeSet<Url>) -> Vec<PublishDiagnosticsParams> {
        let mut affected = BTreeSet::new();
        for url in changed {
            let new = match workspace.documents.get(&url).map(|document| (document, &document.analysis.loaded)) {
                Some((_, None)) => continue,
                Some((document, Some(loaded))) => Some(by_file(workspace, document, loaded)),
                None => None,
            };
            affected.extend(new.iter().chain(&self.found.remove(&url)).flat_map(|files| files.keys().cloned()));
            self.found.extend(new.map(|files| (url, files)));
        }
        let publication = |uri: Url| {
            let version = workspace.documents.get(&uri).map(|document| document.version);
            let version = version.filter(|_| workspace.capabilities.diagnostic_versions);
            PublishDiagnosticsParams { diagnostics: self.merged(workspace, &uri), uri, version }
        };
        affected.into_iter().map(publication).collect()
    }

    /// A file that is only a part of a model is wrong on its own, so its importers' view of it counts.
    fn merged(&self, workspace: &Workspace, url: &Url) -> Vec<lsp_types::Diagnostic> {
        let is_imported = self.found.iter().any(|(root, files)| root != url && files.contains_key(url));
        let loaded = workspace.documents.get(url).and_then(|document| document.analysis.loaded.as_ref());
        let is_part = is_imported
            && loaded.is_some_and(|loaded| loaded.model.as_ref().is_none_or(|model| model.checks.is_empty()));
        let views =
            self.found.iter().filter(|&(root, _)| !is_part || root != url).filter_map(|(_, files)| files.get(url));
        let mut merged = Vec::new();
        for diagnostic in views.flatten() {
            if !merged.contains(diagnostic) {
                merged.push(diagnostic.clone());
            }
        }
        merged
    }
}

/// Every diagnostic of a document's analysis, with what must go before its message.
pub fn diagnostics<'a>(document: &'a Document, loaded: &'a Loaded) -> impl Iterator<Item = (&'a Diagnostic, String)> {
    let results = loaded
        .model
        .iter()
        .flat_map(|model| model.checks.iter().zip(&document.analysis.results).map(move |pair| (model, pair)));
    let findings = results.filter_map(|(model, (check, result))| {
        result.finding.as_ref().map(|finding| (&finding.diagnostic, finding.subject(model, check)))
    });
    loaded.diagnostics.iter().take(MOST_SHOWN).map(|diagnostic| (diagnostic, String::new())).chain(findings)
}

fn by_file(workspace: &Workspace, document: &Document, loaded: &Loaded) -> ByFile {
    let mut files: ByFile =
        loaded.sources.iter().filter_map(|file| Some((workspace.url(document, &file.path)?, Vec::new()))).collect();
    let (root, mut is_import_flagged) = (FileId::default(), false);
    for (diagnostic, subject) in diagnostics(document, loaded) {
        let mut add = |diagnostic: &Diagnostic| {
            if let Some((url, converted)) = convert(workspace, document, loaded, diagnostic, &subject) {
                files.entry(url).or_default().push(converted);
            }
        };
        add(diagnostic);
        // Trouble in an imported file must show in the open one too: at the check, or at the top.
        if diagnostic.primary.span.file != root && diagnostic.is_error() {
            let own = diagnostic.secondary.iter().rev().map(|label| label.span).find(|span| span.file == root);
            if own.is_some() || !std::mem::replace(&mut is_import_flagged, true) {
                let mut echo = diagnostic.clone();
                let primary =
                    std::mem::replace(&mut echo.primary, Label { span: own.unwrap_or_default(), text: String::new() });
                echo.message = format!(
                    "{} (in {})",
                    echo.message,
                    loaded.sources.file(primary.span.file).path.file_name().unwrap_or_default().display()
                );
                add(&echo.also(primary.span, if primary.text.is_empty() { "here".into() } else { primary.text }));
            }
        }
    }
    if document.is_view {
        files.retain(|url, _| *url == document.url);
    }
    files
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
