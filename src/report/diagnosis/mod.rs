//! The results of `check diagnosable` and `check nonblocking`.

mod diagnosability;
mod nonblocking;
mod side_by_side;
mod timelines;

pub use diagnosability::DiagnosabilityReport;
pub use nonblocking::NonblockingReport;

use super::check::CheckContext;
use super::finding::Finding;
use super::story::Story;
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic};

fn verdict_word<Witness, Limit>(answer: &Result<Option<Witness>, Limit>) -> &'static str {
    match answer {
        Ok(None) => "holds",
        Ok(Some(_)) => "fails",
        Err(_) => "unknown",
    }
}

/// Points at the check too, or names it if it is in no file.
fn failure(context: CheckContext, mut diagnostic: Diagnostic, mut story: Story) -> Finding {
    let heading = context.question.heading();
    if heading.is_argument {
        story.asides.insert(0, ("check", context.question.title(context.model)));
    } else {
        diagnostic = diagnostic.also(heading.span, "this check fails");
    }
    context.fails(diagnostic, story)
}

/// For a `check not` that holds after all.
fn missing_failure(context: CheckContext, label: &str) -> Finding {
    let message = format!("a failure was expected, but {} holds", code(context.question.text(context.model)));
    let diagnostic = Diagnostic::new(Code::MissingFailure, context.question.heading().span, message);
    Finding::plain(diagnostic.label(label).help("if the model has been mended, remove `not` to keep it that way"))
}
