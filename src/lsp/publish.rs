//! Sends each diagnostic to the file that it is in, which may be one that a document imports.

use std::collections::{BTreeMap, BTreeSet};

use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString, PublishDiagnosticsParams, Url};

use super::workspace::{Document, Workspace};
use crate::api::editor::{EditorDiagnostic, Severity};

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
                // The old diagnostics stay until there are new ones.
                Some(document) if !document.analysis.is_loaded() => continue,
                Some(document) => {
                    let new = by_file(workspace, document);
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
        let analysis = workspace.documents.get(url).map(|document| &document.analysis);
        let is_part = is_imported && analysis.is_some_and(|analysis| analysis.is_loaded() && !analysis.has_checks());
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

fn by_file(workspace: &Workspace, document: &Document) -> ByFile {
    let urls = document.analysis.paths().filter_map(|path| workspace.url(document, path));
    let mut files: ByFile = urls.map(|url| (url, Vec::new())).collect();
    for (url, diagnostic) in document.analysis.messages().into_iter().filter_map(|it| convert(workspace, document, it))
    {
        files.entry(url).or_default().push(diagnostic);
    }
    if document.is_view {
        files.retain(|url, _| *url == document.url);
    }
    files
}

pub fn convert(
    workspace: &Workspace,
    document: &Document,
    message: EditorDiagnostic,
) -> Option<(Url, lsp_types::Diagnostic)> {
    let location = workspace.location(document, message.place)?;
    let related = message.related.into_iter().filter_map(|(place, message)| {
        Some(DiagnosticRelatedInformation { location: workspace.location(document, place)?, message })
    });
    let converted = lsp_types::Diagnostic {
        range: location.range,
        severity: Some(match message.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Note => DiagnosticSeverity::INFORMATION,
        }),
        code: Some(NumberOrString::String(message.code.into())),
        source: Some("desc".into()),
        message: message.text,
        related_information: workspace.capabilities.related_information.then(|| related.collect()),
        ..Default::default()
    };
    Some((location.uri, converted))
}
