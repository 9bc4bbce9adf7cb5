//! The one place where a model is read.

use std::path::{Path, PathBuf};

use super::disk::{self, Disk, Recorder};
use super::options::Options;
use crate::base::budget::Budget;
use crate::base::threads;
use crate::lower::{self, Loaded, Overrides};
use crate::report::add_warnings;
use crate::source::FileSystem;
use crate::verdict::survey;

pub(super) fn load(path: &Path, files: &dyn FileSystem, overrides: &Overrides, budget: &Budget) -> Loaded {
    budget.begin_check();
    threads::with_deep_stack(|| lower::load(path, files, overrides))
}

/// Adds the warnings that take a brief search.
pub(super) fn warn_of_slips(loaded: &mut Loaded, budget: &Budget) {
    if let Some(model) = &loaded.model {
        add_warnings(&mut loaded.diagnostics, model, &survey(model, budget));
    }
}

/// The identities of the files that a model imports, directly or not. Missing ones are among them.
pub fn imports_of(path: &Path, disk: &Disk, options: &Options) -> Vec<PathBuf> {
    if !disk::may_import(disk, path) {
        return Vec::new();
    }
    let recorder = Recorder::new(disk);
    load(path, &recorder, &Overrides::default(), &options.budget());
    recorder.into_reads().iter().skip(1).map(|import| disk.identity(import)).collect()
}

/// Whether a file is a sound model with checks of its own.
pub fn has_checks(path: &Path, disk: &Disk, options: &Options) -> bool {
    load(path, disk, &Overrides::default(), &options.budget()).model.is_some_and(|model| !model.checks.is_empty())
}
