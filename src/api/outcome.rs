//! The result of a check of any kind, with its explanation.

use super::error::STYLE;
use super::leakage::Leakage;
use super::witness::Witness;
use crate::base::budget::Limit;
use crate::model::{Model, View};
use crate::report::{check_report, human, json};
use crate::source::Sources;
use crate::verdict::leakage::{LeakageVerdict, Shortfall};
use crate::verdict::{Checked, LargestK, Verdict};

/// The result of one of a model's `check` statements.
#[derive(Clone, Debug)]
pub struct Outcome {
    title: String,
    label: Option<String>,
    passed: bool,
    answer: Answer,
    largest_k: Option<LargestK>,
    least_k: Option<u64>,
    leakage: Option<Leakage>,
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
    /// A limit was reached first. For leakage it is [`Limit::Method`] if the figure cannot be computed.
    Unknown(Limit),
    /// Noninterference, a bound on leakage, diagnosability or nonblocking holds.
    Holds,
    /// This observation [rules out](Witness::ruled_out) a value, so noninterference fails.
    Interferes(Witness),
    /// A `check leakage` without a bound has its [figures](Outcome::leakage).
    Measured,
    /// More [leaks](Outcome::leakage) than the bound allows.
    LeaksTooMuch,
    /// The observer cannot tell these two runs apart, for ever or for longer than `within` allows.
    Undiagnosable {
        /// A faulty run.
        run: Box<Witness>,
        /// One that shows the same and is not faulty.
        alibi: Box<Witness>,
    },
    /// After this run, no marked state can be reached.
    Blocks(Witness),
}

impl Answer {
    fn of(model: &Model, checked: &Checked) -> Self {
        let plain_run = |run| Witness::of_run(model, model.intruder(View::default().intruder), run);
        match checked {
            Checked::Opacity(check, outcome) => match &outcome.verdict {
                Verdict::Opaque(_) => Self::Opaque,
                Verdict::Leaks { witness, .. } => Self::Leaks(Witness::of_leak(model, check.view, witness)),
                Verdict::Unknown(undecided) => Self::Unknown(undecided.stop.limit),
            },
            Checked::Reachability(_, reach) => match &reach.answer {
                Ok(Some(reached)) => Self::Reachable(plain_run(&reached.run)),
                Ok(None) => Self::Unreachable,
                Err(limit) => Self::Unknown(*limit),
            },
            Checked::Noninterference(check, interference) => match &interference.answer {
                Ok(Some(ruled_out)) => Self::Interferes(Witness::of_interference(model, check.view, ruled_out)),
                Ok(None) => Self::Holds,
                Err(undecided) => Self::Unknown(undecided.stop.limit),
            },
            Checked::Leakage(_, leakage) => match leakage.verdict {
                LeakageVerdict::Measured => Self::Measured,
                LeakageVerdict::Holds => Self::Holds,
                LeakageVerdict::Fails => Self::LeaksTooMuch,
                LeakageVerdict::Unknown(Shortfall::Limit(limit)) => Self::Unknown(limit),
                LeakageVerdict::Unknown(_) => Self::Unknown(Limit::Method),
            },
            Checked::Diagnosability(check, diagnosis) => match &diagnosis.answer {
                Ok(Some(doubt)) => {
                    let [run, alibi] = Witness::of_doubt(model, model.intruder(check.observer), doubt).map(Box::new);
                    Self::Undiagnosable { run, alibi }
                }
                Ok(None) => Self::Holds,
                Err(limit) => Self::Unknown(*limit),
            },
            Checked::Nonblocking(_, blocking) => match &blocking.answer {
                Ok(Some(blocked)) => Self::Blocks(plain_run(&blocked.run)),
                Ok(None) => Self::Holds,
                Err(limit) => Self::Unknown(*limit),
            },
        }
    }
}

impl Outcome {
    pub(super) fn new(model: &Model, sources: &Sources, checked: &Checked) -> Self {
        let (question, report) = (checked.question(), check_report(model, sources, checked));
        let mut explanation = human::check_line(model, checked, &report.headline(), 0, STYLE).trim_start().to_owned();
        for finding in report.findings() {
            explanation += &format!("\n{}", human::finding(&finding, sources, None, STYLE));
        }
        let (mut largest_k, mut least_k, mut leakage) = (None, None, None);
        match checked {
            Checked::Opacity(check, outcome) => largest_k = outcome.largest_k(check.property),
            Checked::Diagnosability(_, diagnosis) => least_k = diagnosis.least_k,
            Checked::Leakage(check, result) => leakage = Some(Leakage::of(&result.measurement.figures, check.entropy)),
            Checked::Reachability(..) | Checked::Noninterference(..) | Checked::Nonblocking(..) => {}
        }
        Self {
            title: question.title(model),
            label: question.heading().label.clone(),
            passed: checked.passes(),
            answer: Answer::of(model, checked),
            largest_k,
            least_k,
            leakage,
            explanation: explanation.trim_end().into(),
            json: json::check(model, sources, checked),
        }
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

    /// For `check diagnosable`, the least K for which `within K` holds, if that was found. `within min` finds it.
    pub fn least_k(&self) -> Option<u64> {
        self.least_k
    }

    /// What a `check leakage` found, even if a limit was reached.
    pub fn leakage(&self) -> Option<&Leakage> {
        self.leakage.as_ref()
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
