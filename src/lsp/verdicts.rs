//! Each check's verdict, shown in its line.

use std::collections::BTreeMap;

use lsp_types::{CodeLens, CodeLensParams, Command, InlayHint, InlayHintParams, Range, Url};

use super::analysis::CheckResult;
use super::workspace::{Refusal, Workspace};
use crate::source::Span;

pub fn hints(workspace: &Workspace, parameters: InlayHintParams) -> Result<Option<Vec<InlayHint>>, Refusal> {
    let hint = |(range, text): (Range, String)| InlayHint {
        position: range.end,
        label: text.into(),
        padding_left: Some(true),
        padding_right: None,
        kind: None,
        text_edits: None,
        tooltip: None,
        data: None,
    };
    let is_wanted = |(range, _): &(Range, String)| {
        (parameters.range.start.line..=parameters.range.end.line).contains(&range.end.line)
    };
    Ok(Some(verdicts(workspace, &parameters.text_document.uri)?.into_iter().filter(is_wanted).map(hint).collect()))
}

pub fn lenses(workspace: &Workspace, parameters: CodeLensParams) -> Result<Option<Vec<CodeLens>>, Refusal> {
    let lens = |(range, title)| CodeLens {
        range,
        command: Some(Command { title, command: String::new(), arguments: None }),
        data: None,
    };
    Ok(Some(verdicts(workspace, &parameters.text_document.uri)?.into_iter().map(lens).collect()))
}

fn verdicts(workspace: &Workspace, url: &Url) -> Result<Vec<(Range, String)>, Refusal> {
    let analysis = &workspace.document(url)?.analysis;
    let Some(loaded) = &analysis.loaded else { return Ok(Vec::new()) };
    let mut by_statement = BTreeMap::<Span, Vec<Option<&CheckResult>>>::new();
    for (position, question) in loaded.model.iter().flat_map(|model| model.checks.all()).enumerate() {
        by_statement.entry(question.heading().span).or_default().push(analysis.results.get(position));
    }
    let range = |span| workspace.capabilities.encoding.range(loaded.sources.root(), span);
    Ok(by_statement.into_iter().map(|(span, results)| (range(span), summary(&results))).collect())
}

/// A statement in a loop is several checks. Its line has room for one: the first that did not pass.
fn summary(results: &[Option<&CheckResult>]) -> String {
    let finished: Vec<&CheckResult> = results.iter().copied().flatten().collect();
    match (finished.iter().find(|result| !result.has_passed), &finished[..]) {
        (_, [only]) if results.len() == 1 => format!("{} {}", only.mark, only.headline),
        (Some(failed), _) => format!("{} {}: {}", failed.mark, failed.title, failed.headline),
        (None, [first, ..]) if finished.len() == results.len() => format!("{} all {} pass", first.mark, results.len()),
        (None, _) => "checking…".into(),
    }
}
