//! The report for programs. Fields may be added, but none is ever removed or changed.

use serde::Serialize;
use serde_json::Value;

use super::story;
use crate::budget::Limit;
use crate::diagnostic::Diagnostic;
use crate::model::{Check, Model, StateId, System};
use crate::property::Property;
use crate::source::{Position, Sources, Span};
use crate::verdict::{Checker, LargestK, Method, Outcome, Verdict};
use crate::witness::Witness;
use crate::wording::is_control;

pub const VERSION: u32 = 1;

#[derive(Serialize)]
pub struct Report {
    pub version: u32,
    pub files: Vec<FileReport>,
}

/// What `show` and `trace` print for a model with errors.
#[derive(Serialize)]
pub struct Refused {
    version: u32,
    diagnostics: Vec<DiagnosticReport>,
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
}

#[derive(Serialize)]
pub struct DiagnosticReport {
    severity: String,
    code: &'static str,
    message: String,
    help: Option<String>,
    #[serde(flatten)]
    location: Location,
}

#[derive(Serialize)]
struct Location {
    path: String,
    line: usize,
    column: usize,
}

#[derive(Serialize)]
pub struct CheckReport {
    #[serde(flatten)]
    name: CheckName,
    verdict: &'static str,
    passed: bool,
    seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_k: Option<Value>,
    witness: Option<WitnessReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    unknown: Option<UnknownReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stats: Option<Statistics>,
}

#[derive(Clone, Serialize)]
pub struct CheckName {
    property: String,
    label: Option<String>,
    line: Option<usize>,
    negated: bool,
    secret: Option<String>,
    intruder: Option<String>,
}

#[derive(Serialize)]
struct WitnessReport {
    observation: Vec<String>,
    delay: usize,
    shortest: bool,
    run: Run,
    location: Location,
}

#[derive(Serialize)]
struct Run {
    states: Vec<State>,
    events: Vec<String>,
}

#[derive(Serialize)]
struct UnknownReport {
    limit: &'static str,
    no_leak_up_to: Option<usize>,
    holds_for_k: Option<u64>,
    fails_for_k: Option<u64>,
}

#[derive(Serialize)]
struct Statistics {
    method: Option<String>,
    work: Option<u64>,
    sets: u64,
    peak_bytes: usize,
}

/// A name, or in a product an object from each automaton to its state, in the model's order.
#[derive(Clone)]
pub enum State {
    Name(String),
    Product(Vec<(String, String)>),
}

impl State {
    pub fn of(system: &System, state: StateId) -> Self {
        let part = |automaton| {
            Some((system.model.automaton(automaton).name.clone()?, system.component_name(state, automaton).into()))
        };
        let parts: Option<Vec<_>> = system.automata().map(part).collect();
        parts.map_or_else(|| Self::Name(system.component_name(state, Default::default()).into()), Self::Product)
    }
}

impl Serialize for State {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Name(name) => serializer.serialize_str(name),
            Self::Product(parts) => serializer.collect_map(parts.iter().map(|(automaton, state)| (automaton, state))),
        }
    }
}

/// A document on lines of its own. JSON lets some control characters stand raw; here none does.
pub fn render(document: &impl Serialize) -> String {
    let text = serde_json::to_string_pretty(document).expect("the report has only string keys") + "\n";
    let is_raw = |character: char| character != '\n' && is_control(character);
    if !text.contains(is_raw) {
        return text;
    }
    text.chars().map(|c| if is_raw(c) { format!("\\u{:04x}", c as u32) } else { c.into() }).collect()
}

impl Refused {
    pub fn new(diagnostics: &[Diagnostic], sources: &Sources) -> Self {
        Self { version: VERSION, diagnostics: DiagnosticReport::all(diagnostics, sources) }
    }
}

impl FileReport {
    pub fn new(model: Option<&Model>, diagnostics: &[Diagnostic], sources: &Sources) -> Self {
        let counts = |model: &Model| Counts {
            automata: model.automata.len(),
            states: model.state_count(),
            events: model.events.len(),
            transitions: model.transition_count(),
        };
        let diagnostics = DiagnosticReport::all(diagnostics, sources);
        Self { path: sources.root().name(), model: model.map(counts), diagnostics, checks: Vec::new() }
    }
}

impl DiagnosticReport {
    pub fn all(diagnostics: &[Diagnostic], sources: &Sources) -> Vec<Self> {
        diagnostics.iter().map(|diagnostic| Self::new(diagnostic, sources)).collect()
    }

    fn new(diagnostic: &Diagnostic, sources: &Sources) -> Self {
        Self {
            severity: diagnostic.code.severity().to_string(),
            code: diagnostic.code.name(),
            message: diagnostic.message.clone(),
            help: diagnostic.help.clone(),
            location: Location::of(diagnostic.primary.span, sources),
        }
    }
}

impl Location {
    fn of(span: Span, sources: &Sources) -> Self {
        let Position { line, column } = sources.position(span);
        Self { path: sources.file(span.file).name(), line, column }
    }
}

impl CheckName {
    pub fn of(model: &Model, check: &Check, sources: &Sources) -> Self {
        Self {
            property: check.property.to_string(),
            label: check.label.clone(),
            line: (!check.is_argument).then(|| sources.position(check.span).line),
            negated: check.negated,
            secret: model.secret(check.view.secret).name.clone(),
            intruder: model.intruder(check.view.intruder).name.clone(),
        }
    }
}

impl CheckReport {
    /// The outcome must be the checker's last.
    pub fn new(model: &Model, check: &Check, outcome: &Outcome, checker: &mut Checker, sources: &Sources) -> Self {
        let (verdict, witness, unknown) = match &outcome.verdict {
            Verdict::Opaque => ("opaque", None, None),
            Verdict::Leaks { witness, is_shortest } => {
                ("not-opaque", Some(WitnessReport::new(checker.system(), witness, *is_shortest, sources)), None)
            }
            Verdict::Unknown(undecided) => ("unknown", None, Some(undecided)),
        };
        let max_k = matches!(check.property, Property::LargestK(_)).then(|| match outcome.largest_k(check.property) {
            Some(LargestK::Finite(k)) => k.into(),
            Some(word) => word.to_string().into(),
            None => Value::Null,
        });
        let unknown = unknown.map(|undecided| UnknownReport {
            limit: match undecided.limit {
                Limit::Time => "time",
                Limit::Memory => "memory",
                Limit::Interrupted => "interrupt",
                Limit::Method => "method",
            },
            no_leak_up_to: undecided.safe_length,
            holds_for_k: undecided.holds_for,
            fails_for_k: undecided.fails_for,
        });
        let (passed, seconds) = (outcome.passes(check), outcome.usage.time.as_micros() as f64 / 1e6);
        Self {
            name: CheckName::of(model, check, sources),
            verdict,
            passed,
            seconds,
            max_k,
            witness,
            unknown,
            stats: None,
        }
    }

    pub fn with_statistics(self, outcome: &Outcome) -> Self {
        let (method, work) = match outcome.method {
            Some(Method::Search(strategy, work)) => (Some(strategy.to_string()), Some(work)),
            Some(Method::Paper) => (Some("paper".into()), None),
            Some(Method::Implied) => (Some("implied".into()), None),
            Some(Method::NoSecret) => (Some("no secret".into()), None),
            None => (None, None),
        };
        Self {
            stats: Some(Statistics { method, work, sets: outcome.usage.sets, peak_bytes: outcome.usage.peak_bytes }),
            ..self
        }
    }
}

impl WitnessReport {
    fn new(system: &System, witness: &Witness, shortest: bool, sources: &Sources) -> Self {
        let run = Run {
            states: witness.states().map(|state| State::of(system, state)).collect(),
            events: witness
                .run
                .iter()
                .map(|transition| system.model.event_names.name(transition.event).into())
                .collect(),
        };
        let observation = witness.observation.iter().map(|&signal| system.signal_name(signal).into()).collect();
        Self {
            observation,
            delay: witness.delay,
            shortest,
            run,
            location: Location::of(story::location(system, witness), sources),
        }
    }
}
