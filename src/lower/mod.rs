//! Statements to a model: imports followed, loops written out, names and types resolved.
//!
//! A [`Reader`](reader::Reader) makes one pass over the statements and fills a
//! [`Draft`](draft::Draft) for the top level and each block. Statements come in any order, so
//! nothing is judged until `resolve` has all of them. Both use `evaluate` for expressions.
//!
//! This is the one walk that resolves names. The language server gets its [`occurrences`] from it too.

mod assemble;
mod behaviour;
mod bulk;
mod chance;
mod checks;
mod constants;
mod declare;
mod draft;
mod enumerations;
mod evaluate;
mod expense;
mod foreign;
mod hazards;
mod import;
mod information;
mod intruders;
mod list;
mod members;
pub mod occurrences;
mod overrides;
mod parts;
mod pattern;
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

pub use evaluate::is_predefined;
pub use import::open;
pub use overrides::Overrides;

use self::evaluate::EvaluationState;
use self::occurrences::{Index, Notes};
use crate::base::budget::{Budget, Interrupt, Limit, MemoryCap};
use crate::base::threads::with_deep_stack;
use crate::diagnostic::{Code, Diagnostic};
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
    /// Set if loading was cut short. There is then no model, and no diagnostic.
    pub limit: Option<Limit>,
}

#[cfg(test)]
pub fn load(path: &Path, files: &dyn FileSystem, overrides: &Overrides) -> Loaded {
    load_within(path, files, overrides, &no_limits())
}

pub fn load_within(path: &Path, files: &dyn FileSystem, overrides: &Overrides, budget: &Budget) -> Loaded {
    with_deep_stack(|| lower(path, files, overrides, EvaluationState::new(None, budget)).0)
}

/// The limits on a model's size still bound the work.
fn no_limits() -> Budget {
    Budget::new(None, MemoryCap::Bytes(usize::MAX), Interrupt::default())
}

/// Lowers the file only to learn where its names stand and what they mean.
pub fn index(path: &Path, files: &dyn FileSystem) -> Index {
    let context = EvaluationState::new(Some(Notes::default()), &no_limits());
    let (loaded, context) = with_deep_stack(|| lower(path, files, &Overrides::default(), context));
    let mut all = loaded.diagnostics.iter().chain(&context.diagnostics);
    let is_cut_short = all.any(|diagnostic| diagnostic.code == Code::TooLarge);
    let mut notes = context.notes.expect("lowering keeps the notes that it is given");
    notes.is_incomplete |= is_cut_short;
    Index::new(loaded.sources, notes, context.scopes)
}

fn lower(
    path: &Path,
    files: &dyn FileSystem,
    overrides: &Overrides,
    context: EvaluationState,
) -> (Loaded, EvaluationState) {
    let (mut reader, mut held) = (reader::Reader::new(files, overrides, context), reader::Held::new());
    reader.read_root(path, &mut held);
    reader.replace_constants();
    reader.write_out(held, 0);
    reader.read_overrides(overrides);
    let (sources, program, mut context, mut diagnostics) = reader.finish();
    let constants = constants::values(&context);
    let is_read = context.expenses.stop.is_none();
    let model = is_read.then(|| resolve::resolve(&sources, program, &mut context, &mut diagnostics)).flatten();
    if let Some(limit) = context.expenses.stop {
        return (Loaded { sources, limit: Some(limit), ..Loaded::default() }, context);
    }
    diagnostics.sort_by_key(|diagnostic| (diagnostic.primary.span, diagnostic.code.name()));
    // A loop, or a file imported into several blocks, makes its mistakes once for each round.
    diagnostics.dedup_by(|a, b| a.primary.span == b.primary.span && a.message == b.message);
    (Loaded { sources, diagnostics, model, constants, limit: None }, context)
}
