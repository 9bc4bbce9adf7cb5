//! The one place where a model is read.

use std::path::{Path, PathBuf};

use super::disk::{self, Disk, Recorder};
use super::options::Options;
use crate::base::budget::Budget;
use crate::lower::{self, Loaded, Overrides};
use crate::report::{add_warnings, unread};
use crate::source::{FileSystem, Sources};
use crate::verdict::{can_reach, survey};

pub(super) fn load(path: &Path, files: &dyn FileSystem, overrides: &Overrides, budget: &Budget) -> Loaded {
    budget.begin_check();
    let overrides = Overrides { search: Some(can_reach), ..overrides.clone() };
    let mut loaded = lower::load_within(path, files, &overrides, budget);
    if let Some(limit) = loaded.limit {
        // Without its text, the file is named and no line of it is quoted.
        loaded.sources = Sources::default();
        let span = loaded.sources.add(path, String::new()).span(0..0);
        loaded.diagnostics = vec![unread(path, span, limit)];
    }
    loaded
}

/// Adds the warnings that take a brief search.
pub(super) fn warn_of_slips(loaded: &mut Loaded, budget: &Budget) {
    if let Some(model) = &loaded.model {
        add_warnings(&mut loaded.diagnostics, model, &survey(model, budget));
    }
}

/// The identities of the files that a model imports, directly or not. Missing ones are among them.
/// `None` if a limit was reached before all were found.
pub fn imports_of(path: &Path, disk: &Disk, options: &Options) -> Option<Vec<PathBuf>> {
    if !disk::may_import(disk, path) {
        return Some(Vec::new());
    }
    let recorder = Recorder::new(disk);
    let is_whole = load(path, &recorder, &Overrides::default(), &options.budget()).limit.is_none();
    is_whole.then(|| recorder.into_reads().iter().skip(1).map(|import| disk.identity(import)).collect())
}

/// Whether a file is a valid model with checks of its own, or could not be read far enough to tell.
pub fn may_have_checks(path: &Path, disk: &Disk, options: &Options) -> bool {
    let Loaded { model, limit, .. } = load(path, disk, &Overrides::default(), &options.budget());
    limit.is_some() || model.is_some_and(|model| !model.checks.is_empty())
}
