//! What is gathered while files are read, and the limit on its size.

use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::{AutomatonBody, AutomatonDefinition, Draft, Program};
use super::evaluate::{EvaluationState, Evaluator, Resolved};
use super::expense::Size;
use super::occurrences::Usage;
use super::overrides::Overrides;
use super::scope::{ScopeId, TOP_LEVEL};
use crate::diagnostic::{Code, Diagnostic, Group};
use crate::source::{FileSystem, SourceFile, Sources, Span};
use crate::syntax::{Item, StatementTree};

pub struct Reader<'a> {
    pub files: &'a dyn FileSystem,
    pub overrides: &'a Overrides,
    pub sources: Sources,
    pub program: Program,
    pub context: EvaluationState,
    pub diagnostics: Vec<Diagnostic>,
    /// Each file counts once in a scope.
    pub imported: FxHashSet<(ScopeId, PathBuf)>,
    pub opened: FxHashMap<PathBuf, Arc<SourceFile>>,
    pub declared_twice: Group,
    /// The blocks being written out, one within another.
    pub depth: usize,
    size: Size,
}

/// Where a statement stands.
#[derive(Clone)]
pub struct Place {
    pub origin: Rc<Origin>,
    pub scope: ScopeId,
}

/// A file, and the chain of imports that led to it.
pub struct Origin {
    pub file: Arc<SourceFile>,
    pub identity: PathBuf,
    pub importer: Option<Rc<Origin>>,
}

/// Statements that wait until all definitions of their scope are known, in the order of the source.
pub type Held = Vec<(Rc<StatementTree>, Place)>;

impl Place {
    pub fn with_scope(&self, scope: ScopeId) -> Self {
        Self { origin: self.origin.clone(), scope }
    }
}

impl<'a> Reader<'a> {
    pub fn new(files: &'a dyn FileSystem, overrides: &'a Overrides, context: EvaluationState) -> Self {
        Self {
            files,
            overrides,
            sources: Sources::default(),
            program: Program { drafts: vec![Draft::default()], ..Program::default() },
            context,
            diagnostics: Vec::new(),
            imported: FxHashSet::default(),
            opened: FxHashMap::default(),
            declared_twice: Group::default(),
            depth: 0,
            size: Size::default(),
        }
    }

    pub fn finish(mut self) -> (Sources, Program, EvaluationState, Vec<Diagnostic>) {
        for index in 0..self.program.drafts.len() {
            let draft = &mut self.program.drafts[index];
            let (before, span) = (draft.transitions.len() as u64, draft.written.first().copied().unwrap_or_default());
            let total = draft.spell_out_state_families(before + self.size.room());
            self.afford(total.saturating_sub(before), span);
        }
        if self.context.is_past_limit() {
            self.program.damage.garble();
        }
        let warning = self.declared_twice.finish(Code::DeclaredTwice, "repeated declaration", "declared before");
        self.diagnostics.extend(warning.map(|warning| warning.help("once is enough; or was another name meant?")));
        (self.sources, self.program, self.context, self.diagnostics)
    }

    pub fn evaluator(&mut self) -> Evaluator<'_> {
        Evaluator::new(&self.sources, &mut self.context)
    }

    pub fn note_all(&mut self, items: &[Item], resolved: Resolved, usage: Usage) {
        if self.context.notes.is_some() {
            for item in items {
                self.evaluator().note_item(item, resolved, usage);
            }
        }
    }

    pub fn note_events(&mut self, items: &[Item], draft: usize, usage: Usage) {
        if self.context.notes.is_some() {
            let mut evaluator = Evaluator::new(&self.sources, &mut self.context);
            for item in items {
                evaluator.note_event(item, &self.program.drafts[draft], draft, usage);
            }
        }
    }

    pub fn note_unread_text(&mut self) {
        if let Some(notes) = &mut self.context.notes {
            notes.is_incomplete = true;
        }
    }

    /// Adds an automaton, and gives its draft.
    pub fn open_block(&mut self, name: String, span: Span) -> usize {
        let draft = self.program.drafts.len();
        self.program.drafts.push(Draft::default());
        if let Some(notes) = &mut self.context.notes {
            notes.blocks.insert(draft, name.clone());
        }
        self.program.definitions.push(AutomatonDefinition { name, span, body: AutomatonBody::Block { draft } });
        draft
    }

    pub fn require_top_level(&mut self, draft: usize, span: Span, what: &str) {
        if draft != TOP_LEVEL {
            let error =
                Diagnostic::new(Code::Misplaced, span, format!("{what} cannot stand inside an automaton's block"));
            self.evaluator().report(error.help("move it, or the `import` that brings it in, to the top level"));
            self.program.damage.is_present = true;
        }
    }

    /// How much more can be afforded.
    pub fn room(&self) -> usize {
        self.size.room() as usize
    }

    /// Counts what a statement would add, and says whether it is within the limit.
    #[inline]
    pub fn afford(&mut self, size: u64, span: Span) -> bool {
        let fits = self.size.add(size, span, &mut self.diagnostics);
        if !fits {
            self.program.damage.garble();
        }
        fits && self.context.expenses.add_entries(size)
    }

    /// Whether a limit of the budget has been reached.
    pub fn must_stop(&self) -> bool {
        self.context.expenses.stop.is_some()
    }

    /// Reports text that was not read at all.
    pub fn refuse(&mut self, error: Diagnostic) {
        self.diagnostics.push(error);
        self.program.damage.garble();
    }
}
