//! The document of `desc trace`.

use serde::Serialize;
use serde_json::value::RawValue;

use super::check::{CheckName, candidates};
use super::document::{DiagnosticReport, VERSION, render};
use super::state::{Locations, Variables, Vocabulary};
use crate::diagnostic::Diagnostic;
use crate::model::{Model, Question, View};
use crate::source::Sources;
use crate::space::Count;

use crate::witness::{Break, Sample, Trace, TraceStep};

/// The step at which an observation cannot go on.
#[derive(Serialize)]
pub struct Impossible {
    pub step: usize,
    pub event: String,
    pub possible: Vec<String>,
    pub message: String,
}

#[derive(Serialize)]
struct Report<'a> {
    version: u32,
    steps: Vec<StepReport<'a>>,
    impossible: Option<&'a Impossible>,
    diagnostics: Vec<DiagnosticReport>,
}

#[derive(Serialize)]
struct StepReport<'a> {
    step: usize,
    event: Option<&'a str>,
    #[serde(flatten)]
    estimate: SetReport<'a>,
    secret_count: Box<RawValue>,
    secret_states: Option<Vec<Locations<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    secret_values: Option<Vec<Variables<'a>>>,
    learnt: Vec<LearntReport<'a>>,
    broken: Vec<&'a BrokenReport>,
}

#[derive(Serialize)]
struct LearntReport<'a> {
    step: usize,
    #[serde(flatten)]
    left: SetReport<'a>,
}

#[derive(Serialize)]
struct SetReport<'a> {
    count: Box<RawValue>,
    /// `None` if there are too many.
    states: Option<Vec<Locations<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    values: Option<Vec<Variables<'a>>>,
}

#[derive(Serialize)]
struct BrokenReport {
    #[serde(flatten)]
    name: CheckName,
    since: usize,
    delay: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    candidates: Option<serde_json::Value>,
}

pub fn trace(
    model: &Model,
    view: View,
    trace: &Trace,
    impossible: Option<&Impossible>,
    diagnostics: &[Diagnostic],
    sources: &Sources,
) -> String {
    let (vocabulary, is_secret) = (Vocabulary::of(model), model.secret(view.secret).test());
    let broken = |Break { check, step, disclosure }: &Break| {
        let value = model.secret(check.view.secret).value.as_ref();
        BrokenReport {
            name: CheckName::of(model, Question::Opacity(check), sources),
            since: *step,
            delay: disclosure.delay,
            candidates: value.map(|value| candidates(&vocabulary, value, &disclosure.candidates)),
        }
    };
    let broken: Vec<BrokenReport> = trace.breaks.iter().map(broken).collect();
    let (signals, mut steps) = (&model.intruder(view.intruder).signal_names, Vec::new());
    for TraceStep { step, now, secret_count, learnt, .. } in &trace.steps {
        let secret_states = now.sample.is_whole().then(|| now.sample.states.iter().filter(|&it| is_secret.holds(it)));
        let earlier = learnt.iter().rev();
        steps.push(StepReport {
            step: *step,
            event: step.checked_sub(1).map(|before| signals.name(trace.observation[before])),
            estimate: SetReport::new(&vocabulary, &now.sample),
            secret_count: number(secret_count),
            secret_states: secret_states.clone().map(|states| vocabulary.locations(states)),
            secret_values: secret_states.and_then(|states| vocabulary.variables(states)),
            learnt: earlier
                .map(|(step, it)| LearntReport { step: *step, left: SetReport::new(&vocabulary, &it.sample) })
                .collect(),
            broken: broken.iter().filter(|broken| broken.since <= *step).collect(),
        });
    }
    render(&Report { version: VERSION, steps, impossible, diagnostics: DiagnosticReport::all(diagnostics, sources) })
}

impl<'a> SetReport<'a> {
    fn new(vocabulary: &'a Vocabulary, sample: &'a Sample) -> Self {
        let listed = sample.is_whole().then_some(&sample.states);
        Self {
            count: number(&sample.count),
            states: listed.map(|states| vocabulary.locations(states)),
            values: listed.and_then(|states| vocabulary.variables(states)),
        }
    }
}

/// Many readers refuse a number that no `f64` can hold, so such a one is written as a string of digits.
fn number(count: &Count) -> Box<RawValue> {
    const MOST_DIGITS: usize = 300;
    let digits = count.to_string();
    let text = if digits.len() > MOST_DIGITS { format!("\"{digits}\"") } else { digits };
    RawValue::from_string(text).expect("digits are JSON")
}
