//! The document of `desc check`.

use serde::Serialize;
use serde_json::json;

use super::document::{DiagnosticReport, Location};
use super::state::{RunReport, Vocabulary};
use crate::base::budget::Limit;
use crate::base::property::Property;
use crate::diagnostic::Diagnostic;
use crate::model::{Component, Model, OpacityCheck, Question, SecretValue, Signal, Value};
use crate::source::Sources;
use crate::verdict::{Checked, LargestK, Method, Outcome, Reach, Undecided, Verdict};
use crate::witness::Witness;

#[derive(Serialize)]
pub struct Report {
    pub version: u32,
    pub files: Vec<FileReport>,
}

#[derive(Serialize)]
pub struct FileReport {
    path: String,
    model: Option<Counts>,
    diagnostics: Vec<DiagnosticReport>,
    pub checks: Vec<CheckReport>,
}

#[derive(Serialize)]
struct Counts {
    automata: usize,
    states: usize,
    events: usize,
    transitions: usize,
    variables: usize,
}

#[derive(Serialize)]
pub struct CheckReport {
    #[serde(flatten)]
    name: CheckName,
    verdict: &'static str,
    passed: bool,
    seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_k: Option<serde_json::Value>,
    witness: Option<WitnessReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    near_leak: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    unknown: Option<UnknownReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stats: Option<Statistics>,
}

#[derive(Serialize)]
pub struct CheckName {
    property: String,
    label: Option<String>,
    line: Option<usize>,
    negated: bool,
    secret: Option<String>,
    intruder: Option<String>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum WitnessReport {
    Leak {
        observation: Vec<String>,
        delay: usize,
        shortest: bool,
        run: RunReport,
        location: Location,
        #[serde(skip_serializing_if = "Option::is_none")]
        candidates: Option<serde_json::Value>,
    },
    Reached {
        run: RunReport,
        location: Location,
    },
}

#[derive(Serialize)]
struct UnknownReport {
    limit: &'static str,
    no_leak_up_to: Option<usize>,
    holds_for_k: Option<u64>,
    fails_for_k: Option<u64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    proved: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    too_large: Vec<String>,
}

#[derive(Serialize)]
struct Statistics {
    method: Option<String>,
    work: Option<u64>,
    sets: u64,
    peak_bytes: usize,
}

impl FileReport {
    pub fn new(model: Option<&Model>, diagnostics: &[Diagnostic], sources: &Sources) -> Self {
        let counts = |model: &Model| Counts {
            automata: model.automata.len(),
            states: model.state_count(),
            events: model.events.len(),
            transitions: model.transition_count(),
            variables: model.declared_variables().len(),
        };
        let diagnostics = DiagnosticReport::all(diagnostics, sources);
        Self { path: sources.root().name(), model: model.map(counts), diagnostics, checks: Vec::new() }
    }
}

impl CheckName {
    pub fn of(model: &Model, question: Question, sources: &Sources) -> Self {
        let (property, secret, intruder) = match question {
            Question::Opacity(OpacityCheck { property, view, .. }) => (
                property.to_string(),
                model.secret(view.secret).name.clone(),
                model.intruder(view.intruder).name.clone(),
            ),
            _ => (question.text(model), None, None),
        };
        let line = (!question.heading().is_argument).then(|| sources.position(question.heading().span).line);
        Self {
            property,
            label: question.heading().label.as_deref().map(String::from),
            line,
            negated: question.heading().negated,
            secret,
            intruder,
        }
    }
}

impl CheckReport {
    pub fn new(model: &Model, checked: &Checked, sources: &Sources) -> Self {
        let mut report = Self {
            name: CheckName::of(model, checked.question(), sources),
            verdict: "unknown",
            passed: checked.passes(),
            seconds: checked.usage().time.as_micros() as f64 / 1e6,
            max_k: None,
            witness: None,
            near_leak: None,
            unknown: None,
            stats: None,
        };
        match checked {
            Checked::Opacity(check, outcome) => report.add_opacity(model, check, outcome, sources),
            Checked::Reachability(_, Reach { answer: Err(limit), .. }) => {
                report.unknown = Some(UnknownReport::new(model, &(*limit).into()));
            }
            Checked::Reachability(_, Reach { answer: Ok(None), .. }) => report.verdict = "unreachable",
            Checked::Reachability(check, Reach { answer: Ok(Some(reached)), .. }) => {
                let location = Location::of(reached.last.map_or(check.heading.span, |last| last.span), sources);
                report.verdict = "reachable";
                report.witness = Some(WitnessReport::Reached { run: RunReport::new(model, &reached.run), location });
            }
            _ => todo!(),
        }
        report
    }

    fn add_opacity(&mut self, model: &Model, check: &OpacityCheck, outcome: &Outcome, sources: &Sources) {
        match &outcome.verdict {
            Verdict::Opaque => self.verdict = "opaque",
            Verdict::Unknown(undecided) => self.unknown = Some(UnknownReport::new(model, undecided)),
            Verdict::Leaks { witness, is_shortest, .. } => {
                self.verdict = "not-opaque";
                self.witness = Some(WitnessReport::leak(model, check, witness, *is_shortest, sources));
            }
        }
        self.near_leak = outcome.near_leak.as_ref().map(|observation| signal_names(model, check, observation));
        if let Property::LargestK(_) = check.property {
            self.max_k = Some(match outcome.largest_k(check.property) {
                Some(LargestK::Finite(k)) => k.into(),
                Some(word) => word.to_string().into(),
                None => serde_json::Value::Null,
            });
        }
    }

    pub fn with_statistics(self, checked: &Checked) -> Self {
        let (method, work) = match checked.method() {
            Some(Method::Search(strategy, work)) => (Some(strategy.to_string()), Some(work)),
            Some(Method::Paper) => (Some("paper".into()), None),
            Some(Method::Implied) => (Some("implied".into()), None),
            Some(Method::NoSecret) => (Some("no secret".into()), None),
            Some(Method::Reachability) => (Some("reachability".into()), None),
            None => (None, None),
        };
        let usage = checked.usage();
        Self { stats: Some(Statistics { method, work, sets: usage.sets, peak_bytes: usage.peak_bytes }), ..self }
    }
}

impl UnknownReport {
    fn new(model: &Model, undecided: &Undecided) -> Self {
        let name = |&component: &Component| match component {
            Component::Automaton(id) => model.automaton(id).name.clone().unwrap_or_default(),
            Component::Variable(id) => model.variable_name(id),
        };
        Self {
            limit: limit_name(undecided.stop.limit),
            no_leak_up_to: undecided.stop.safe_length,
            holds_for_k: undecided.holds_for,
            fails_for_k: undecided.fails_for,
            proved: undecided.stop.proved.iter().map(name).collect(),
            too_large: undecided.stop.too_large.iter().map(name).collect(),
        }
    }
}

impl WitnessReport {
    fn leak(model: &Model, check: &OpacityCheck, witness: &Witness, shortest: bool, sources: &Sources) -> Self {
        let (run, value) = (RunReport::new(model, &witness.run), model.secret(check.view.secret).value.as_ref());
        Self::Leak {
            observation: signal_names(model, check, &witness.observation),
            delay: witness.delay,
            shortest,
            location: Location::of(witness.revealing[0].span, sources),
            candidates: value.map(|value| candidates(run.vocabulary(), value, &witness.candidates)),
            run,
        }
    }
}

fn signal_names(model: &Model, check: &OpacityCheck, observation: &[Signal]) -> Vec<String> {
    let names = &model.intruder(check.view.intruder).signal_names;
    observation.iter().map(|&signal| names.name(signal).into()).collect()
}

/// Each value of the secret as one flat list.
pub fn candidates(vocabulary: &Vocabulary, secret: &SecretValue, all: &[Vec<i64>]) -> serde_json::Value {
    let list = |numbers: &Vec<i64>| -> Vec<_> {
        secret
            .parts
            .iter()
            .zip(numbers)
            .map(|(part, &number)| vocabulary.plain(Value { kind: part.kind, number }))
            .collect()
    };
    json!(all.iter().map(list).collect::<Vec<_>>())
}

pub fn limit_name(limit: Limit) -> &'static str {
    match limit {
        Limit::Time => "time",
        Limit::Memory => "memory",
        Limit::Interrupted => "interrupt",
        Limit::Method => "method",
    }
}
