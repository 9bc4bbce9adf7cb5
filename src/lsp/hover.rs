//! What the name or the check under the cursor is.

use lsp_types::{Hover, HoverContents, HoverParams, MarkupContent};

use super::analysis::CheckResult;
use super::describe::describe;
use super::markdown::verbatim;
use super::workspace::{Document, Refusal, Workspace};
use crate::base::property::{Property, Strength};
use crate::base::wording::count;
use crate::lower::Loaded;
use crate::model::{Model, Question};
use crate::source::Span;

/// Of the checks that one statement in a loop stands for.
const RESULTS_SHOWN: usize = 8;

pub fn hover(workspace: &Workspace, parameters: HoverParams) -> Result<Option<Hover>, Refusal> {
    let (document, offset) = workspace.cursor(&parameters.text_document_position_params)?;
    let (loaded, index) = (workspace.loaded(document), workspace.index(document));
    let found = match index.at(offset) {
        Some((symbol, span)) => {
            Some((describe(&index, &symbol, &loaded, last_valid(workspace, document, &loaded)), span))
        }
        None => loaded.model.as_ref().and_then(|model| checks_at(offset, model, &document.analysis.results)),
    };
    Ok(found.map(|(value, span)| Hover {
        contents: HoverContents::Markup(MarkupContent { kind: workspace.capabilities.hover_format.clone(), value }),
        range: Some(workspace.capabilities.encoding.range(&document.file, span)),
    }))
}

/// A file that is only a part has its model in a document that imports it.
fn last_valid<'a>(workspace: &'a Workspace, document: &'a Document, current: &'a Loaded) -> Option<&'a Loaded> {
    if current.model.is_some() {
        return Some(current);
    }
    let imports_it = |other: &&Loaded| {
        other.sources.iter().any(|file| workspace.url(document, &file.path).as_ref() == Some(&document.url))
    };
    let mut others = workspace.documents.values().filter_map(|other| other.last_valid.as_deref());
    document.last_valid.as_deref().or_else(|| others.find(imports_it))
}

fn checks_at(offset: usize, model: &Model, results: &[CheckResult]) -> Option<(String, Span)> {
    let questions = model.checks.all();
    let first = *questions.iter().find(|question| question.heading().span.touches(offset))?;
    let mut paragraphs = match first {
        Question::Opacity(check) => vec![format!("{} opacity", check.property), meaning(check.property)],
        _ => vec!["Some run must lead to a state in which the condition holds.".into()],
    };
    if first.heading().negated {
        paragraphs.push("With `not`, the check passes if that fails.".into());
    }
    let positions: Vec<usize> =
        (0..questions.len()).filter(|&position| questions[position].heading().span == first.heading().span).collect();
    for &position in positions.iter().take(RESULTS_SHOWN) {
        let Some(result) = results.get(position) else {
            paragraphs.push("Checking…".into());
            break;
        };
        let title = if positions.len() > 1 { format!("{}: ", result.title) } else { String::new() };
        paragraphs.push(format!("{} {}", result.mark, verbatim(&(title + &result.headline.replace('`', "")))));
        if let Some((observation, run)) = result.witness.as_ref().filter(|_| positions.len() == 1) {
            if !observation.is_empty() {
                paragraphs.push(format!("Observation: {}", verbatim(observation)));
            }
            paragraphs.push(format!("Run: {}", verbatim(run)));
        }
    }
    Some((paragraphs.join("\n\n"), first.heading().span))
}

fn meaning(property: Property) -> String {
    let never = "The intruder must never be sure that the system";
    match property {
        Property::CurrentState => format!("{never} is in a secret state."),
        Property::InitialState => format!("{never} started in a secret state."),
        Property::KStep(Strength::Weak, k) => {
            format!("{never} was in a secret state at one given step, up to {} ago.", count(k, "step"))
        }
        Property::KStep(Strength::Strong, k) => {
            format!("{never} has been in a secret state at some point since {} ago.", count(k, "step"))
        }
        Property::InfiniteStep(Strength::Weak) => {
            format!("{never} was in a secret state at one given step, however long ago.")
        }
        Property::InfiniteStep(Strength::Strong) => format!("{never} has ever been in a secret state."),
        Property::LargestK(strength) => {
            format!("Asks for the largest K for which the model is K-step {strength} opaque.")
        }
    }
}
