//! The document of `desc trace`.

use serde::Serialize;
use serde_json::value::RawValue;

use super::document::{DiagnosticReport, VERSION};
use super::fields::Fields;
use super::state::{Vocabulary, candidates, guess};
use super::stream::Stream;
use crate::diagnostic::Diagnostic;
use crate::model::{Question, SecretTest};
use crate::report::trace::Traced;
use crate::source::Sources;
use crate::space::Count;
use crate::verdict::leakage::LikelyValue;
use crate::witness::{Break, Sample, TraceStep};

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
    traced: &Traced,
    impossible: Option<&Impossible>,
    diagnostics: &[Diagnostic],
    sources: &Sources,
    sink: impl FnMut(String),
) {
    let Traced { model, view, trace, certain_faults, .. } = traced;
    let steps =
        Steps { traced, sources, vocabulary: Vocabulary::of(model), is_secret: model.secret(view.secret).test() };
    let fault = |&(fault, since)| Fields::default().with("fault", fault).with("certain_since", since);
    let document = Fields::default()
        .with("version", VERSION)
        .written_by("steps", |stream| stream.list(&trace.steps, |stream, step| steps.step(step).write(stream)))
        .objects("faults", certain_faults.iter().map(fault).collect())
        .with("impossible", impossible)
        .with("diagnostics", DiagnosticReport::all(diagnostics, sources));
    let mut stream = Stream::at_depth(0, sink);
    document.write(&mut stream);
    stream.end_document();
}

struct Steps<'a> {
    traced: &'a Traced<'a>,
    sources: &'a Sources,
    vocabulary: Vocabulary<'a>,
    is_secret: SecretTest,
}

impl Steps<'_> {
    fn step<'a>(&'a self, TraceStep { step, now, secret_count, learnt, .. }: &'a TraceStep) -> Fields<'a> {
        let Self { traced: Traced { model, view, trace, likeliest, .. }, vocabulary, .. } = self;
        let signals = &model.intruder(view.intruder).signal_names;
        let secret_states =
            now.sample.is_whole().then(|| now.sample.states.iter().filter(|&state| self.is_secret.holds(state)));
        let learnt = learnt
            .iter()
            .rev()
            .map(|(step, left)| Fields::default().with("step", step).followed_by(self.set(&left.sample)));
        let broken = trace.breaks.iter().filter(|broken| broken.step <= *step);
        let fields = Fields::default()
            .with("step", step)
            .with("event", step.checked_sub(1).map(|before| signals.name(trace.observation[before])))
            .followed_by(self.set(&now.sample))
            .with("secret_count", number(secret_count))
            .with("secret_states", secret_states.clone().map(|states| vocabulary.locations(states)))
            .with_some("secret_values", secret_states.and_then(|states| vocabulary.variables(states)))
            .objects("learnt", learnt.collect())
            .objects("broken", broken.map(|broken| self.broken(broken)).collect());
        if likeliest.is_empty() {
            return fields;
        }
        let likely = |LikelyValue { value, log_chance }: &LikelyValue| {
            Fields::default().with("value", guess(model, *view, value)).with("chance", log_chance.exp2().min(1.0))
        };
        fields.objects("likeliest", likeliest.get(*step).into_iter().flatten().map(likely).collect())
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
        let value = self.traced.model.secret(check.view.secret).value.as_ref();
        Fields::name_of(self.traced.model, Question::Opacity(check), self.sources)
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
