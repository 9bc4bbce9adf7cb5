//! The result of a check of any kind, with its explanation.

use super::error::STYLE;
use super::witness::Witness;
use crate::base::budget::Limit;
use crate::model::{Model, View};
use crate::report::{check_report, human, json};
use crate::source::Sources;
use crate::verdict::{Checked, LargestK, Verdict};

/// The result of one of a model's `check` statements.
#[derive(Clone, Debug)]
pub struct Outcome {
    title: String,
    label: Option<String>,
    passed: bool,
    answer: Answer,
    largest_k: Option<LargestK>,
    explanation: String,
    json: String,
}

/// What a check found, whether or not it says `not`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// No observation gives the secret away.
    Opaque,
    /// This one does.
    Leaks(Witness),
    /// This run leads to the condition of a `check reachable`.
    Reachable(Witness),
    /// No run does.
    Unreachable,
    /// A limit was reached first.
    Unknown(Limit),
}

impl Outcome {
    pub(super) fn new(model: &Model, sources: &Sources, checked: &Checked) -> Self {
        let (answer, largest_k) = match checked {
            Checked::Opacity(check, outcome) => {
                let answer = match &outcome.verdict {
                    Verdict::Opaque(_) => Answer::Opaque,
                    Verdict::Leaks { witness, .. } => Answer::Leaks(Witness::of_leak(model, check.view, witness)),
                    Verdict::Unknown(undecided) => Answer::Unknown(undecided.stop.limit),
                };
                (answer, outcome.largest_k(check.property))
            }
            Checked::Reachability(_, reach) => {
                let intruder = model.intruder(View::default().intruder);
                let answer = match &reach.answer {
                    Ok(Some(reached)) => Answer::Reachable(Witness::of_run(model, intruder, &reached.run)),
                    Ok(None) => Answer::Unreachable,
                    Err(limit) => Answer::Unknown(*limit),
                };
                (answer, None)
            }
            _ => (Answer::Unknown(Limit::Method), None),
        };
        let question = checked.question();
        let report = check_report(model, sources, checked);
        let mut explanation = human::check_line(model, checked, &report.headline(), 0, STYLE).trim_start().to_owned();
        for finding in report.findings() {
            explanation += &format!("\n{}", human::finding(&finding, sources, None, STYLE));
        }
        let (title, label) = (question.title(model), question.heading().label.as_deref().map(String::from));
        let (explanation, json) = (explanation.trim_end().into(), json::check(model, sources, checked));
        Self { title, label, passed: checked.passes(), answer, largest_k, explanation, json }
    }

    /// All that follows the word `check`.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// The label before the check's colon.
    pub fn label(&self) -> Option<&str> {
        self.label.as_deref()
    }

    /// Whether the answer is the one that the check expects.
    pub fn passed(&self) -> bool {
        self.passed
    }

    /// What was found.
    pub fn answer(&self) -> &Answer {
        &self.answer
    }

    /// The answer to a `max` check, if this is one and no limit was reached.
    pub fn largest_k(&self) -> Option<LargestK> {
        self.largest_k
    }

    /// The result as `desc check` tells it. The wording may change between releases.
    pub fn explanation(&self) -> &str {
        &self.explanation
    }

    /// The object that `desc check --format json` has for this check.
    pub fn to_json(&self) -> &str {
        &self.json
    }
}
