//! A model that has been read.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use desc::{FixSettings, FixStatus, Interrupt, Means, Options, Picture, PictureFormat, Settings};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::data::{DiagnosticData, FixData, OutcomeData, diagnostics, model_error};
use crate::waiting::wait_for;

const PICTURES: [(&str, Picture); 9] = [
    ("model", Picture::Model),
    ("automata", Picture::Automata),
    ("leak", Picture::Leak),
    ("timeline", Picture::Timeline),
    ("observer", Picture::Observer),
    ("projected", Picture::Projected),
    ("secret-involved", Picture::SecretInvolved),
    ("trees", Picture::Trees),
    ("verifier", Picture::Verifier),
];

const FORMATS: [(&str, PictureFormat); 5] = [
    ("svg", PictureFormat::Svg),
    ("dot", PictureFormat::Dot),
    ("tikz", PictureFormat::Tikz),
    ("text", PictureFormat::Text),
    ("json", PictureFormat::Json),
];

const MEANS: [(&str, Means); 6] = [
    ("hiding", Means::Hiding),
    ("merging", Means::Merging),
    ("control", Means::Control),
    ("insertion", Means::Insertion),
    ("extended-insertion", Means::ExtendedInsertion),
    ("editing", Means::Editing),
];

#[pyclass(frozen, module = "desc_opacity._native")]
pub struct Model(Arc<desc::Model>);

/// Seconds, bytes and threads.
#[derive(FromPyObject)]
struct Limits(Option<f64>, Option<usize>, Option<usize>);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct FixRequest {
    using: Vec<String>,
    before: Vec<String>,
    after: Vec<String>,
    at_most: Option<usize>,
    erasing: bool,
    keeping: Option<String>,
    against: Option<String>,
}

#[pymethods]
impl Model {
    #[staticmethod]
    fn open(python: Python, path: PathBuf, constants: Vec<(String, String)>, secret: Option<String>) -> PyResult<Self> {
        Self::read(python, move || desc::Model::open_with(path, &settings(constants, secret)))
    }

    #[staticmethod]
    fn parse(
        python: Python,
        content: &[u8],
        constants: Vec<(String, String)>,
        secret: Option<String>,
    ) -> PyResult<Self> {
        let content = content.to_vec();
        Self::read(python, move || desc::Model::parse_with(content, &settings(constants, secret)))
    }

    fn with_checks(&self, python: Python, checks: Vec<String>) -> PyResult<Self> {
        let model = self.0.clone();
        Self::read(python, move || model.with_checks(&checks.iter().map(String::as_str).collect::<Vec<_>>()))
    }

    fn automata(&self) -> Vec<Option<String>> {
        self.0.automata()
    }

    fn variables(&self) -> Vec<String> {
        self.0.variables()
    }

    fn to_des(&self, python: Python) -> PyResult<String> {
        self.work(python, Limits(None, None, None), |model, _| model.to_des())
    }

    fn warnings(&self, python: Python) -> PyResult<Vec<DiagnosticData>> {
        self.work(python, Limits(None, None, None), |model, _| diagnostics(&model.warnings()))
    }

    fn run_checks(&self, python: Python, limits: Limits) -> PyResult<Vec<OutcomeData>> {
        self.work(python, limits, |model, options| model.run_checks(options).iter().map(OutcomeData::from).collect())
    }

    fn show(&self, python: Python, what: &str, format: &str, limits: Limits) -> PyResult<String> {
        let (picture, format) = (choose("picture", what, &PICTURES)?, choose("format", format, &FORMATS)?);
        self.work(python, limits, move |model, options| model.show(picture, format, options))?.map_err(model_error)
    }

    fn fix(&self, python: Python, by: &str, request: FixRequest, limits: Limits) -> PyResult<(FixData, Option<Self>)> {
        let means = choose("means", by, &MEANS)?;
        let mut settings = FixSettings::default();
        (settings.using, settings.before, settings.after) = (request.using, request.before, request.after);
        (settings.at_most, settings.no_erasing) = (request.at_most, !request.erasing);
        (settings.keeping, settings.against) = (request.keeping, request.against);
        let fix = self.work(python, limits, move |model, options| model.fix(means, &settings, options))?;
        let fix = fix.map_err(model_error)?;
        let mended = match (fix.status, fix.mended.clone()) {
            (FixStatus::AlreadyOpaque, _) => Some(Self(self.0.clone())),
            (_, Some(text)) => Some(Self::read(python, move || desc::Model::parse(text))?),
            (_, None) => None,
        };
        Ok((fix.into(), mended))
    }
}

impl Model {
    fn read(
        python: Python,
        read: impl FnOnce() -> Result<desc::Model, desc::Error> + Send + 'static,
    ) -> PyResult<Self> {
        Ok(Self(wait_for(python, &Interrupt::default(), read)?.map_err(model_error)?.into()))
    }

    fn work<T: Send + 'static>(
        &self,
        python: Python,
        Limits(seconds, max_memory, threads): Limits,
        work: impl FnOnce(&desc::Model, &Options) -> T + Send + 'static,
    ) -> PyResult<T> {
        let mut options = Options::default();
        // A timeout too long to represent, such as `math.inf`, is none.
        options.timeout = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        (options.max_memory, options.threads) = (max_memory, threads);
        let (model, interrupt) = (self.0.clone(), options.interrupt.clone());
        wait_for(python, &interrupt, move || work(&model, &options))
    }
}

fn settings(constants: Vec<(String, String)>, secret: Option<String>) -> Settings {
    let mut settings = Settings::default();
    (settings.constants, settings.secret) = (constants, secret);
    settings
}

fn choose<T: Copy>(noun: &str, given: &str, choices: &[(&str, T)]) -> PyResult<T> {
    choices.iter().find(|(name, _)| *name == given).map(|&(_, choice)| choice).ok_or_else(|| {
        let names: Vec<String> = choices.iter().map(|(name, _)| format!("{name:?}")).collect();
        PyValueError::new_err(format!("unknown {noun} {given:?}; choose one of {}", names.join(", ")))
    })
}
