//! Results and errors as Python's dictionaries, lists and numbers.

use desc::workbench::Component;
use desc::{Answer, Diagnostic, Fix, FixStatus, Outcome};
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

/// The verdict, the witness and all figures are in the JSON.
#[derive(IntoPyObject)]
pub struct OutcomeData {
    check: String,
    limit: Option<String>,
    explanation: String,
    json: String,
}

#[derive(IntoPyObject)]
pub struct FixData {
    result: &'static str,
    best: bool,
    hide: Vec<String>,
    merge: Vec<Vec<String>>,
    breaks: Vec<String>,
    unchecked: Vec<String>,
    text: Option<String>,
    explanation: String,
}

/// Its kind, its name, the names of its values, and the least and the greatest of an integer's.
#[derive(IntoPyObject)]
pub struct ComponentData(&'static str, Option<String>, Vec<String>, (i64, i64));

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
        Self {
            check: outcome.title().into(),
            limit: if let Answer::Unknown(limit) = outcome.answer() { Some(limit.to_string()) } else { None },
            explanation: outcome.explanation().into(),
            json: outcome.to_json().into(),
        }
    }
}

impl From<Fix> for FixData {
    fn from(Fix { status, is_best, hide, merge, breaks, unchecked, mended, explanation, .. }: Fix) -> Self {
        let result = match status {
            FixStatus::Fixed => "fixed",
            FixStatus::AlreadyOpaque => "already-opaque",
            FixStatus::Impossible => "impossible",
            _ => "unknown",
        };
        Self { result, best: is_best, hide, merge, breaks, unchecked, text: mended, explanation }
    }
}

impl From<Component> for ComponentData {
    fn from(component: Component) -> Self {
        match component {
            Component::Automaton { name, states } => Self("automaton", name, states, (0, 0)),
            Component::Integer { name, low, high } => Self("integer", Some(name), Vec::new(), (low, high)),
            Component::Bool(name) => Self("bool", Some(name), Vec::new(), (0, 1)),
            Component::Enumerated { name, values } => Self("enumerated", Some(name), values, (0, 0)),
            Component::Happened(name) => Self("happened", Some(name), Vec::new(), (0, 1)),
            _ => unreachable!("the module is built with the library, and knows all its kinds"),
        }
    }
}
