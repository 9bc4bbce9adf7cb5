//! Statements to a model: imports followed, names resolved, mistakes and warnings collected.
//!
//! `read` makes one pass over the statements and fills a [`Draft`](draft::Draft) for each scope.
//! Statements come in any order, so nothing is judged until `resolve` has all of them.

mod assemble;
mod checks;
mod draft;
mod import;
mod intruders;
mod list;
mod members;
mod numbered;
mod read;
mod resolve;
mod secrets;
mod unknown;
mod visibility;
mod warnings;

use std::path::Path;

pub use import::{import_path, open};

use crate::diagnostic::Diagnostic;
use crate::model::Model;
use crate::source::{FileSystem, Sources};

pub struct Loaded {
    pub sources: Sources,
    /// Sorted by place.
    pub diagnostics: Vec<Diagnostic>,
    /// `None` if any diagnostic is an error.
    pub model: Option<Model>,
}

/// What the command line puts in place of parts of a file.
#[derive(Clone, Default)]
pub struct Overrides {
    /// Each as it would stand between `check` and `;`. If there are any, they replace the file's.
    pub checks: Vec<String>,
    /// As it would stand between `secret` and `;`. It replaces the unnamed secret.
    pub secret: Option<String>,
    /// The names of the secret and the intruder that are meant where a check names none.
    pub of: Option<String>,
    pub against: Option<String>,
}

pub fn load(path: &Path, files: &dyn FileSystem, overrides: &Overrides) -> Loaded {
    let mut reader = read::Reader::new(files);
    reader.read_root(path);
    reader.read_overrides(overrides);
    let (sources, program, mut diagnostics) = reader.finish();
    let model = resolve::resolve(&sources, program, &mut diagnostics);
    diagnostics.sort_by_key(|diagnostic| (diagnostic.primary.span, diagnostic.code.name()));
    // A file imported into several blocks makes its mistakes once for each.
    diagnostics.dedup_by(|a, b| a.primary.span == b.primary.span && a.message == b.message);
    Loaded { sources, diagnostics, model }
}
