//! Each check's verdict, shown in its line.

use lsp_types::{CodeLens, CodeLensParams, Command, InlayHint, InlayHintParams, Range, Url};

use super::workspace::{Refusal, Workspace};
use crate::verdict::Question;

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
    let Some((loaded, model)) = analysis.loaded.as_ref().and_then(|loaded| Some((loaded, loaded.model.as_ref()?)))
    else {
        return Ok(Vec::new());
    };
    let text = |index: usize| {
        analysis
            .results
            .get(index)
            .map_or("checking…".into(), |result| format!("{} {}", result.mark, result.headline))
    };
    Ok(Question::all(model)
        .into_iter()
        .enumerate()
        .map(|(index, check)| (workspace.capabilities.encoding.range(loaded.sources.root(), check.span()), text(index)))
        .collect())
}
