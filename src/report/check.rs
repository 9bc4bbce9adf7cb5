//! What every format asks of a finished check. Each kind of check has one module that answers.

use super::diagnosis::{DiagnosabilityReport, NonblockingReport};
use super::finding::Finding;
use super::interference::InterferenceReport;
use super::json::{Fields, Location};
use super::leakage::LeakageReport;
use super::opacity::OpacityReport;
use super::picture::Timeline;
use super::reach::ReachabilityReport;
use super::story::Story;
use super::unknown;
use crate::base::budget::{Limit, Usage};
use crate::base::wording::code;
use crate::diagnostic::Diagnostic;
use crate::model::{Model, Question};
use crate::source::{Sources, Span};
use crate::verdict::{Checked, Undecided};

pub trait CheckReport {
    /// The word for `verdict` in JSON.
    fn verdict(&self) -> &'static str;

    /// The result in a few words, to stand beside its check.
    fn headline(&self) -> String;

    /// A failure, notes, or the answer to a question. Every format but JSON is made from these.
    fn findings(&self) -> Vec<Finding>;

    /// The fields that only this kind has in JSON, `witness` among them.
    fn fields(&self) -> Fields<'_>;

    /// Facts of one line for an editor's hover, each with its caption.
    fn evidence(&self) -> Vec<(&'static str, String)> {
        Vec::new()
    }

    /// The runs that `desc show leak` draws for a failure. A leak of opacity has a picture of its own.
    fn timeline(&self) -> Option<Timeline> {
        None
    }
}

pub fn check_report<'a>(model: &'a Model, sources: &'a Sources, checked: &'a Checked) -> Box<dyn CheckReport + 'a> {
    let context = CheckContext { model, sources, question: checked.question(), usage: checked.usage() };
    match checked {
        Checked::Opacity(check, outcome) => Box::new(OpacityReport { context, check, outcome }),
        Checked::Reachability(check, result) => Box::new(ReachabilityReport { context, check, result }),
        Checked::Noninterference(check, result) => Box::new(InterferenceReport::new(context, check, result)),
        Checked::Leakage(check, result) => Box::new(LeakageReport { context, check, result }),
        Checked::Diagnosability(check, outcome) => Box::new(DiagnosabilityReport { context, check, outcome }),
        Checked::Nonblocking(check, outcome) => Box::new(NonblockingReport { context, check, outcome }),
    }
}

/// What the reports of all kinds start from.
#[derive(Clone, Copy)]
pub struct CheckContext<'a> {
    pub model: &'a Model,
    pub sources: &'a Sources,
    pub question: Question<'a>,
    pub usage: Usage,
}

impl CheckContext<'_> {
    /// All that follows the word `check`, in backticks.
    pub fn title(&self) -> String {
        code(self.question.title(self.model))
    }

    pub fn fails(&self, diagnostic: Diagnostic, story: Story) -> Finding {
        Finding { diagnostic, subject: format!("{} fails: ", self.title()), story: Some(story) }
    }

    pub fn undecided(&self, undecided: &Undecided) -> Vec<Finding> {
        // A check that an interruption kept from starting has nothing to tell.
        if undecided.stop.limit == Limit::Interrupted && self.usage.sets == 0 {
            return Vec::new();
        }
        vec![Finding::plain(unknown::diagnostic(self.model, self.question, undecided, self.usage))]
    }

    pub fn location(&self, span: Span) -> Location {
        Location::of(span, self.sources)
    }
}
