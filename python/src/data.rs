//! Results and errors as Python's dictionaries, lists and numbers.

use desc::{Answer, Diagnostic, Fix, FixStatus, LargestK, Outcome, Value, Witness};
use pyo3::prelude::*;

pyo3::import_exception!(desc_opacity._errors, ModelError);

#[derive(Clone, IntoPyObject)]
pub struct DiagnosticData {
    code: &'static str,
    message: String,
    help: Option<String>,
    path: String,
    line: usize,
    column: usize,
}

#[derive(IntoPyObject)]
pub struct OutcomeData {
    check: String,
    label: Option<String>,
    verdict: &'static str,
    passed: bool,
    witness: Option<WitnessData>,
    max_k: Option<Plain>,
    limit: Option<String>,
    explanation: String,
}

#[derive(IntoPyObject)]
struct WitnessData {
    observation: Vec<String>,
    delay: usize,
    events: Vec<String>,
    states: Vec<Vec<String>>,
    values: Vec<Vec<Plain>>,
    candidates: Vec<Vec<Plain>>,
}

#[derive(IntoPyObject)]
pub struct FixData {
    result: &'static str,
    best: bool,
    hide: Vec<String>,
    merge: Vec<Vec<String>>,
    text: Option<String>,
    explanation: String,
}

#[derive(IntoPyObject)]
enum Plain {
    Integer(i128),
    Float(f64),
    Bool(bool),
    Text(String),
}

pub fn diagnostics(diagnostics: &[Diagnostic]) -> Vec<DiagnosticData> {
    let data = |Diagnostic { code, message, help, path, line, column, .. }| DiagnosticData {
        code,
        message,
        help,
        path,
        line,
        column,
    };
    diagnostics.iter().cloned().map(data).collect()
}

pub fn model_error(error: desc::Error) -> PyErr {
    ModelError::new_err((error.to_string(), diagnostics(error.diagnostics())))
}

impl From<&Outcome> for OutcomeData {
    fn from(outcome: &Outcome) -> Self {
        let (verdict, witness, limit) = match outcome.answer() {
            Answer::Opaque => ("opaque", None, None),
            Answer::Leaks(witness) => ("not-opaque", Some(witness), None),
            Answer::Reachable(witness) => ("reachable", Some(witness), None),
            Answer::Unreachable => ("unreachable", None, None),
            Answer::Unknown(limit) => ("unknown", None, Some(limit.to_string())),
            _ => ("unknown", None, None),
        };
        let max_k = match outcome.largest_k() {
            Some(LargestK::Finite(k)) => Some(Plain::Integer(k.into())),
            Some(LargestK::Infinite) => Some(Plain::Float(f64::INFINITY)),
            Some(LargestK::None) | None => None,
        };
        Self {
            check: outcome.title().into(),
            label: outcome.label().map(String::from),
            verdict,
            passed: outcome.passed(),
            witness: witness.map(WitnessData::from),
            max_k,
            limit,
            explanation: outcome.explanation().into(),
        }
    }
}

impl From<Fix> for FixData {
    fn from(Fix { status, is_best, hide, merge, mended, explanation, .. }: Fix) -> Self {
        let result = match status {
            FixStatus::Fixed => "fixed",
            FixStatus::AlreadyOpaque => "already-opaque",
            FixStatus::Impossible => "impossible",
            _ => "unknown",
        };
        Self { result, best: is_best, hide, merge, text: mended, explanation }
    }
}

impl From<&Witness> for WitnessData {
    fn from(witness: &Witness) -> Self {
        let plain = |rows: &[Vec<Value>]| rows.iter().map(|row| row.iter().map(Plain::from).collect()).collect();
        Self {
            observation: witness.observation().into(),
            delay: witness.delay(),
            events: witness.events().into(),
            states: witness.states().into(),
            values: plain(witness.values()),
            candidates: plain(witness.candidates()),
        }
    }
}

impl From<&Value> for Plain {
    fn from(value: &Value) -> Self {
        match value {
            Value::Integer(number) => Self::Integer((*number).into()),
            Value::Bool(truth) => Self::Bool(*truth),
            Value::Name(name) => Self::Text(name.clone()),
            other => Self::Text(format!("{other:?}")),
        }
    }
}
