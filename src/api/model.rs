//! A model that has been read, and what can be asked of it.

use std::fmt;
use std::path::Path;

use super::check::Check;
use super::error::{Diagnostic, Error, Unread};
use super::options::{Options, Settings};
use super::outcome::Outcome;
use super::reading;
use crate::api::disk::Disk;
use crate::base::property::Property;
use crate::base::threads::with_deep_stack;
use crate::diagnostic::Code;
use crate::lower::{Loaded, Overrides};
use crate::model::{self, View};
use crate::report::{Style, add_warnings, human};
use crate::source::{FileSystem, Sources};
use crate::verdict::{Detail, survey};

/// A model with its secrets, intruders and checks.
pub struct Model {
    pub(crate) model: model::Model,
    pub(crate) sources: Sources,
    pub(super) overrides: Overrides,
    pub(super) warnings: Vec<crate::diagnostic::Diagnostic>,
}

pub(super) const UNNAMED: &str = "<text>";

impl Model {
    /// Reads a file in any format that `desc` knows, and whatever it imports.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_with(path, &Settings::default())
    }

    /// The same, with parts of the file replaced.
    pub fn open_with(path: impl AsRef<Path>, settings: &Settings) -> Result<Self, Error> {
        Self::read(path.as_ref(), &Disk::default(), settings.overrides(), &settings.limits).map_err(Unread::into_error)
    }

    /// Reads the content of such a file. Imports start from the current folder.
    pub fn parse(content: impl AsRef<[u8]>) -> Result<Self, Error> {
        Self::parse_with(content, &Settings::default())
    }

    /// The same, with parts of the content replaced.
    pub fn parse_with(content: impl AsRef<[u8]>, settings: &Settings) -> Result<Self, Error> {
        let mut disk = Disk::default();
        disk.set(UNNAMED.as_ref(), content.as_ref());
        Self::read(UNNAMED.as_ref(), &disk, settings.overrides(), &settings.limits).map_err(Unread::into_error)
    }

    /// The same model with these checks in place of its own, each as it would stand between `check` and `;`.
    pub fn with_checks(&self, checks: &[&str]) -> Result<Self, Error> {
        let checks = checks.iter().map(|&check| check.into()).collect();
        self.reread(Overrides { checks, ..self.overrides.clone() }, &Options::default())
    }

    /// The model's files as they were read, whatever has become of them since.
    pub(super) fn as_read(&self) -> Disk {
        let mut disk = Disk::default();
        for file in self.sources.iter() {
            disk.set_text(&file.path, &file.text);
        }
        disk
    }

    pub(crate) fn read(
        path: &Path,
        files: &dyn FileSystem,
        overrides: Overrides,
        limits: &Options,
    ) -> Result<Self, Unread> {
        let Loaded { sources, diagnostics, model, limit, .. } =
            reading::load(path, files, &overrides, &limits.budget());
        match model {
            Some(model) => Ok(Self { model, sources, overrides, warnings: diagnostics }),
            None => Err(Unread { sources, diagnostics, limit }),
        }
    }

    /// Those that took no search, for a command that can do without a check.
    pub(super) fn warnings_without_checks(&self) -> Vec<crate::diagnostic::Diagnostic> {
        self.warnings.iter().filter(|warning| warning.code != Code::NoCheck).cloned().collect()
    }

    pub(crate) fn reading_warnings(&self, style: Style) -> String {
        human::diagnostics(&self.warnings_without_checks(), &self.sources, style)
    }

    /// The names of the automata, in the order of [`Witness::states`](crate::Witness::states).
    /// The one automaton of a file without blocks has none.
    pub fn automata(&self) -> Vec<Option<String>> {
        self.model.automata.iter().map(|automaton| automaton.name.clone()).collect()
    }

    /// The names of the variables, in the order of [`Witness::values`](crate::Witness::values).
    pub fn variables(&self) -> Vec<String> {
        self.model.declared_variables().map(|id| self.model.variable_name(id)).collect()
    }

    /// The warnings of `desc check`. Some take a brief search, which each call makes anew.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let mut warnings = self.warnings.clone();
        with_deep_stack(|| {
            add_warnings(&mut warnings, &self.model, &survey(&self.model, &Options::default().budget()))
        });
        Diagnostic::all(&warnings, &self.sources)
    }

    /// The model's own checks of opacity, in their order. [`Self::run_checks`] runs those of every kind.
    pub fn checks(&self) -> impl Iterator<Item = Check<'_>> {
        self.model.checks.opacity.iter().map(|check| Check {
            label: check.heading.label.as_deref(),
            is_negated: check.heading.negated,
            view: check.view,
            ..self.check(check.property)
        })
    }

    /// A check of the unnamed secret against the intruder who sees the observable events.
    pub fn check(&self, property: Property) -> Check<'_> {
        Check { model: &self.model, label: None, is_negated: false, property, view: View::default() }
    }

    /// Runs and explains the model's own checks of every kind, in their order. The limits are for each check.
    pub fn run_checks(&self, options: &Options) -> Vec<Outcome> {
        let mut checker = options.checker(&self.model, options.budget());
        let run = |question| Outcome::new(&self.model, &self.sources, &checker.check(question, Detail::Explanation));
        with_deep_stack(|| self.model.checks.all().into_iter().map(run).collect())
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Model")
            .field("automata", &self.model.automata.len())
            .field("states", &self.model.state_count())
            .finish_non_exhaustive()
    }
}
