//! Statements to a model: imports followed, loops written out, names and types resolved.
//!
//! A [`Reader`](reader::Reader) makes one pass over the statements and fills a
//! [`Draft`](draft::Draft) for the top level and each block. Statements come in any order, so
//! nothing is judged until `resolve` has all of them. Both use `evaluate` for expressions.

mod assemble;
mod behaviour;
mod checks;
mod constants;
mod declare;
mod draft;
mod enumerations;
mod evaluate;
mod foreign;
mod hazards;
mod import;
mod intruders;
mod list;
mod members;
mod numbered;
pub mod occurrences;
mod overrides;
mod parts;
mod pattern;
mod precedence;
mod read;
mod reader;
mod resolve;
mod resolver;
mod rules;
mod scope;
mod secrets;
mod statement;
mod table;
mod term;
mod unknown;
mod visibility;
mod warnings;

use std::collections::BTreeMap;
use std::path::Path;

pub use import::open;
pub use overrides::Overrides;

use crate::diagnostic::Diagnostic;
use crate::model::Model;
use crate::source::{FileSystem, Sources, Span};

#[derive(Default)]
pub struct Loaded {
    pub sources: Sources,
    /// Sorted by place.
    pub diagnostics: Vec<Diagnostic>,
    /// `None` if any diagnostic is an error.
    pub model: Option<Model>,
    pub constants: BTreeMap<Span, constants::Values>,
}

pub fn load(path: &Path, files: &dyn FileSystem, overrides: &Overrides) -> Loaded {
    let (mut reader, mut held) = (reader::Reader::new(files), reader::Held::new());
    reader.read_root(path, &mut held);
    reader.replace_constants(overrides);
    reader.write_out(held, 0);
    reader.read_overrides(overrides);
    let (sources, program, context, mut diagnostics) = reader.finish();
    let constants = constants::values(&context);
    let model = resolve::resolve(&sources, program, context, &mut diagnostics);
    diagnostics.sort_by_key(|diagnostic| (diagnostic.primary.span, diagnostic.code.name()));
    // A loop, or a file imported into several blocks, makes its mistakes once for each round.
    diagnostics.dedup_by(|a, b| a.primary.span == b.primary.span && a.message == b.message);
    Loaded { sources, diagnostics, model, constants }
}
