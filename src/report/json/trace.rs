//! The document of `desc trace`.

use serde::Serialize;
use serde_json::value::RawValue;

use super::document::{DiagnosticReport, VERSION};
use super::fields::Fields;
use super::state::{Vocabulary, candidates};
use super::stream::Stream;
use crate::diagnostic::Diagnostic;
use crate::model::{Model, Question, SecretTest, View};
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
    #[serde(skip)]
    pub help: String,
}

pub fn trace(
    model: &Model,
    view: View,
    trace: &Trace,
    impossible: Option<&Impossible>,
    diagnostics: &[Diagnostic],
    sources: &Sources,
    sink: impl FnMut(String),
) {
    let (vocabulary, is_secret) = (Vocabulary::of(model), model.secret(view.secret).test());
    let steps = Steps { model, sources, view, trace, vocabulary, is_secret };
    let document = Fields::default()
        .with("version", VERSION)
        .written_by("steps", |stream| stream.list(&trace.steps, |stream, step| steps.step(step).write(stream)))
        .with("impossible", impossible)
        .with("diagnostics", DiagnosticReport::all(diagnostics, sources));
    let mut stream = Stream::at_depth(0, sink);
    document.write(&mut stream);
    stream.end_document();
}

struct Steps<'a> {
    model: &'a Model,
    sources: &'a Sources,
    view: View,
    trace: &'a Trace,
    vocabulary: Vocabulary<'a>,
    is_secret: SecretTest,
}

impl Steps<'_> {
    fn step<'a>(&'a self, TraceStep { step, now, secret_count, learnt, .. }: &'a TraceStep) -> Fields<'a> {
        let Self { model, trace, vocabulary, .. } = self;
        let signals = &model.intruder(self.view.intruder).signal_names;
        let secret_states =
            now.sample.is_whole().then(|| now.sample.states.iter().filter(|&state| self.is_secret.holds(state)));
        let learnt = learnt
            .iter()
            .rev()
            .map(|(step, left)| Fields::default().with("step", step).followed_by(self.set(&left.sample)));
        let broken = trace.breaks.iter().filter(|broken| broken.step <= *step);
        Fields::default()
            .with("step", step)
            .with("event", step.checked_sub(1).map(|before| signals.name(trace.observation[before])))
            .followed_by(self.set(&now.sample))
            .with("secret_count", number(secret_count))
            .with("secret_states", secret_states.clone().map(|states| vocabulary.locations(states)))
            .with_some("secret_values", secret_states.and_then(|states| vocabulary.variables(states)))
            .objects("learnt", learnt.collect())
            .objects("broken", broken.map(|broken| self.broken(broken)).collect())
    }

    fn set<'a>(&'a self, sample: &'a Sample) -> Fields<'a> {
        let (vocabulary, listed) = (&self.vocabulary, sample.is_whole().then_some(&sample.states));
        Fields::default()
            .with("count", number(&sample.count))
            .with("states", listed.map(|states| vocabulary.locations(states)))
            .with_some("values", listed.and_then(|states| vocabulary.variables(states)))
            .with_some("happened", listed.and_then(|states| vocabulary.happened(states)))
    }

    fn broken<'a>(&'a self, Break { check, step, disclosure }: &'a Break) -> Fields<'a> {
        let value = self.model.secret(check.view.secret).value.as_ref();
        Fields::name_of(self.model, Question::Opacity(check), self.sources)
            .with("since", step)
            .with("delay", disclosure.delay)
            .with_some("candidates", value.map(|value| candidates(&self.vocabulary, value, &disclosure.candidates)))
    }
}

/// Many readers refuse a number that no `f64` can hold, so such a one is written as a string of digits.
pub fn number(count: &Count) -> Box<RawValue> {
    const MOST_DIGITS: usize = 300;
    let digits = count.to_string();
    let text = if digits.len() > MOST_DIGITS { format!("\"{digits}\"") } else { digits };
    RawValue::from_string(text).expect("digits are JSON")
}
