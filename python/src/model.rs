//! A model that has been read. States cross as lists of numbers, and events by name.

use std::path::PathBuf;
use std::sync::Arc;

use desc::workbench::{Changes, Condition, Factor, FileFormat, Selection, State};
use desc::{FixSettings, FixStatus, Means, Options, PictureFormat, PictureSettings, Settings, WidthError};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::data::{ComponentData, DiagnosticData, FixData, OutcomeData, diagnostics, model_error};
use crate::waiting::{Limits, try_at_once, wait_for};

const PICTURE_FORMATS: [(&str, PictureFormat); 5] = [
    ("svg", PictureFormat::Svg),
    ("dot", PictureFormat::Dot),
    ("tikz", PictureFormat::Tikz),
    ("text", PictureFormat::Text),
    ("json", PictureFormat::Json),
];

const FILE_FORMATS: [(&str, FileFormat); 3] =
    [(".des", FileFormat::Des), (".fsm", FileFormat::Fsm), (".gen", FileFormat::Gen)];

const MEANS: [(&str, Means); 6] = [
    ("hiding", Means::Hiding),
    ("merging", Means::Merging),
    ("control", Means::Control),
    ("insertion", Means::Insertion),
    ("extended-insertion", Means::ExtendedInsertion),
    ("editing", Means::Editing),
];

const SELECTIONS: [(&str, Selection); 4] = [
    ("states", Selection::Reachable),
    ("initial", Selection::Initial),
    ("secret", Selection::Secret),
    ("marked", Selection::Marked),
];

#[pyclass(frozen, module = "desc_opacity._native")]
pub struct Model(Arc<desc::Model>);

/// The outcomes, and the model's warnings.
type Checked = (Vec<OutcomeData>, Vec<DiagnosticData>);

type Triples = Vec<(usize, usize, usize)>;

/// The states, the signals, each estimate's members and whether it is revealing and marked, and the transitions.
type ObserverData = (Vec<State>, Vec<String>, Vec<(Vec<usize>, bool, bool)>, Triples);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct FixRequest {
    using: Vec<String>,
    before: Vec<String>,
    after: Vec<String>,
    at_most: Option<usize>,
    erasing: bool,
    may_break: bool,
    keeping: Option<String>,
    against: Option<String>,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct PictureRequest {
    of: Option<String>,
    against: Option<String>,
    only: Option<String>,
    max_nodes: Option<usize>,
    width: Option<String>,
    math: bool,
    fragment: bool,
}

#[derive(FromPyObject)]
enum GivenCondition {
    Text(String),
    States(Vec<State>),
}

#[pymethods]
impl Model {
    /// For `pickle`.
    #[new]
    fn from_bytes(python: Python, stored: &[u8]) -> PyResult<Self> {
        let stored = stored.to_vec();
        Self::read(python, move |options| desc::Model::from_bytes(&stored, options))
    }

    fn __getnewargs__(&self) -> (Vec<u8>,) {
        (self.0.to_bytes(),)
    }

    #[staticmethod]
    fn open(python: Python, path: PathBuf, constants: Vec<(String, String)>, secret: Option<String>) -> PyResult<Self> {
        Self::read(python, move |options| desc::Model::open_with(path, &settings(constants, secret, options)))
    }

    #[staticmethod]
    fn parse(python: Python, text: &[u8], constants: Vec<(String, String)>, secret: Option<String>) -> PyResult<Self> {
        let text = text.to_vec();
        Self::read(python, move |options| desc::Model::parse_with(text, &settings(constants, secret, options)))
    }

    /// Each model comes with the names that its events are to have.
    #[staticmethod]
    fn compose(python: Python, parts: Vec<(PyRef<Self>, Vec<String>)>) -> PyResult<(Self, Vec<Vec<usize>>)> {
        let (models, names): (Vec<_>, Vec<_>) = parts.into_iter().map(|(part, names)| (part.0.clone(), names)).unzip();
        wait_for(python, Limits::default(), move |options| {
            let mut factors: Vec<Factor> = models.iter().map(|model| Factor::from(&**model)).collect();
            for (factor, names) in factors.iter_mut().zip(names) {
                factor.events = names;
            }
            desc::Model::compose(&factors, options).map(|product| (Self(product.model.into()), product.positions))
        })
    }

    fn with_checks(&self, python: Python, checks: Vec<String>) -> PyResult<Self> {
        let model = self.0.clone();
        Self::read(python, move |_| model.with_checks(&checks.iter().map(String::as_str).collect::<Vec<_>>()))
    }

    fn with_constants(&self, python: Python, constants: Vec<(String, String)>) -> PyResult<Self> {
        let model = self.0.clone();
        Self::read(python, move |options| model.with_constants(&constants, options))
    }

    #[pyo3(signature = (*, secret=None, marked=None, initial=None, unobservable=None))]
    fn replace(
        &self,
        python: Python,
        secret: Option<GivenCondition>,
        marked: Option<GivenCondition>,
        initial: Option<Vec<State>>,
        unobservable: Option<Vec<String>>,
    ) -> PyResult<Self> {
        let condition = |given| match given {
            GivenCondition::Text(text) => Condition::Text(text),
            GivenCondition::States(states) => Condition::States(states),
        };
        let (model, mut changes) = (self.0.clone(), Changes::default());
        (changes.secret, changes.marked) = (secret.map(condition), marked.map(condition));
        (changes.initial, changes.unobservable) = (initial, unobservable);
        Self::read(python, move |options| model.replace(&changes, options))
    }

    fn automata(&self) -> Vec<Option<String>> {
        self.0.automata()
    }

    fn variables(&self) -> Vec<String> {
        self.0.variables()
    }

    fn components(&self) -> Vec<ComponentData> {
        self.0.components().into_iter().map(ComponentData::from).collect()
    }

    /// Each with whether it is observable, and whether it is controllable.
    fn events(&self) -> Vec<(String, bool, bool)> {
        self.0.events().into_iter().map(|event| (event.name, event.is_observable, event.is_controllable)).collect()
    }

    /// In hexadecimal, since Python refuses to read a very long decimal.
    fn count_states(&self, python: Python, limits: Limits) -> PyResult<String> {
        self.work(python, limits, |model, options| Ok(format!("{:x}", model.count_states(options)?)))
    }

    fn states(&self, python: Python, which: &str) -> PyResult<Vec<State>> {
        let selection = choose("set of states", which, &SELECTIONS)?;
        self.work(python, Limits::default(), move |model, options| model.states(selection, options))
    }

    fn estimate(
        &self,
        python: Python,
        seen: Vec<String>,
        against: Option<String>,
        limits: Limits,
    ) -> PyResult<Vec<State>> {
        self.work(python, limits, move |model, options| {
            model.states(Selection::Estimate { observation: &seen, against: against.as_deref() }, options)
        })
    }

    fn transitions(&self, python: Python) -> PyResult<(Vec<State>, Triples)> {
        let listed = self.work(python, Limits::default(), |model, options| model.transitions(options))?;
        Ok((listed.states, listed.triples))
    }

    fn observer(&self, python: Python, against: Option<String>, limits: Limits) -> PyResult<ObserverData> {
        let observer = self.work(python, limits, move |model, options| model.observer(against.as_deref(), options))?;
        let estimates = observer.estimates.into_iter().map(|it| (it.members, it.is_revealing, it.is_marked));
        Ok((observer.states, observer.signals, estimates.collect(), observer.triples))
    }

    fn export(&self, python: Python, extension: &str) -> PyResult<(String, Vec<DiagnosticData>)> {
        let format = choose("extension", extension, &FILE_FORMATS)?;
        let (text, losses) =
            self.work(python, Limits::default(), move |model, options| model.export(format, options))?;
        Ok((text, diagnostics(&losses)))
    }

    fn run_checks(&self, python: Python, limits: Limits) -> PyResult<Checked> {
        self.work(python, limits, |model, options| Ok(checked(model, options)))
    }

    /// One check of a small automaton that has not been read.
    #[staticmethod]
    fn check_text(python: Python, text: &[u8], check: String, limits: Limits) -> PyResult<Checked> {
        let text = text.to_vec();
        try_at_once(python, limits, move |options| {
            Ok(checked(&desc::Model::parse_for_check(&text, &check, &Options::default())?, options))
        })
    }

    fn show(
        &self,
        python: Python,
        what: &str,
        format: &str,
        request: PictureRequest,
        limits: Limits,
    ) -> PyResult<String> {
        let (picture, format) = (what.parse().map_err(model_error)?, choose("format", format, &PICTURE_FORMATS)?);
        let width = request.width.map(|text| text.parse()).transpose();
        let mut settings = PictureSettings::default();
        settings.typesetting.width = width.map_err(|error: WidthError| PyValueError::new_err(error.to_string()))?;
        (settings.typesetting.math, settings.typesetting.fragment) = (request.math, request.fragment);
        (settings.of, settings.against) = (request.of, request.against);
        (settings.only, settings.max_nodes) = (request.only, request.max_nodes);
        self.work(python, limits, move |model, options| model.show_with(picture, format, &settings, options))
    }

    fn fix(&self, python: Python, by: &str, request: FixRequest, limits: Limits) -> PyResult<(FixData, Option<Self>)> {
        let means = choose("means", by, &MEANS)?;
        let mut settings = FixSettings::default();
        (settings.using, settings.before, settings.after) = (request.using, request.before, request.after);
        (settings.at_most, settings.no_erasing) = (request.at_most, !request.erasing);
        (settings.keeping, settings.against) = (request.keeping, request.against);
        settings.may_break = request.may_break;
        let fix = self.work(python, limits, move |model, options| model.fix(means, &settings, options))?;
        let mended = match (fix.status, &fix.mended) {
            (FixStatus::AlreadyOpaque, _) => Some(Self(self.0.clone())),
            (_, Some(text)) => Some(Self::parse(python, text.as_bytes(), Vec::new(), None)?),
            (_, None) => None,
        };
        Ok((fix.into(), mended))
    }
}

impl Model {
    fn read(
        python: Python,
        read: impl FnOnce(&Options) -> Result<desc::Model, desc::Error> + Send + 'static,
    ) -> PyResult<Self> {
        Ok(Self(wait_for(python, Limits::default(), read)?.into()))
    }

    fn work<T: Send + 'static>(
        &self,
        python: Python,
        limits: Limits,
        work: impl FnOnce(&desc::Model, &Options) -> Result<T, desc::Error> + Send + 'static,
    ) -> PyResult<T> {
        let model = self.0.clone();
        wait_for(python, limits, move |options| work(&model, options))
    }
}

fn checked(model: &desc::Model, options: &Options) -> Checked {
    (model.run_checks(options).iter().map(OutcomeData::from).collect(), diagnostics(&model.warnings()))
}

fn settings(constants: Vec<(String, String)>, secret: Option<String>, limits: &Options) -> Settings {
    let mut settings = Settings::default();
    (settings.constants, settings.secret, settings.limits) = (constants, secret, limits.clone());
    settings
}

fn choose<T: Copy>(noun: &str, given: &str, choices: &[(&str, T)]) -> PyResult<T> {
    choices.iter().find(|(name, _)| *name == given).map(|&(_, choice)| choice).ok_or_else(|| {
        let names: Vec<String> = choices.iter().map(|(name, _)| format!("{name:?}")).collect();
        PyValueError::new_err(format!("unknown {noun} {given:?}; choose one of {}", names.join(", ")))
    })
}
