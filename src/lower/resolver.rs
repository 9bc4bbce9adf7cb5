//! What is at hand while a whole program is judged.

use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::{Damage, Draft, ForeignModule};
use super::evaluate::{EvaluationState, Evaluator};
use super::expense::Size;
use super::hazards::Suspect;
use super::parts::{Members, Parts};
use super::scope::DefinitionId;
use super::table::Table;
use crate::base::wording::code;
use crate::diagnostic::{Diagnostic, Speller};
use crate::model::{AutomatonId, EventId};
use crate::source::{Sources, Span, spelled};

pub struct Resolver<'a> {
    pub sources: &'a Sources,
    pub drafts: &'a [Draft],
    pub modules: &'a [ForeignModule],
    pub damage: &'a Damage,
    /// Every event declared anywhere.
    pub events: &'a Table<EventId>,
    pub context: &'a mut EvaluationState,
    pub diagnostics: Vec<Diagnostic>,
    pub speller: Speller,
    pub suspects: Vec<Suspect>,
    /// That of the members, where each instance of a template counts.
    pub size: Size,
}

impl Resolver<'_> {
    /// For the statements of the member's block, or of the top level.
    pub fn evaluator<'e>(&'e mut self, members: &'e Members, member: Option<AutomatonId>) -> Evaluator<'e> {
        let parts = Parts { drafts: self.drafts, members, events: self.events };
        Evaluator { parts: Some(parts), member, ..Evaluator::new(self.sources, self.context) }
    }

    /// Lets an index have the names in each `let` that no statement of an automaton or a secret uses.
    pub fn call_unused_definitions(&mut self, members: &Members) {
        let readers: FxHashMap<usize, AutomatonId> = members.ids().map(|id| (members.get(id).draft, id)).collect();
        let calls = self.context.substitutions.keys().filter(|call| call.knows_variables);
        let used: FxHashSet<DefinitionId> = calls.map(|call| call.definition).collect();
        for id in (0..self.context.scopes.definitions.len()).map(DefinitionId::new).filter(|id| !used.contains(id)) {
            let draft = self.context.scopes.draft(self.context.scopes.definitions[id.index()].scope);
            self.evaluator(members, readers.get(&draft).copied()).call_unused(id);
        }
    }

    /// Counts what is added to the model, and says whether it is within the limit.
    pub fn afford(&mut self, size: u64, span: Span) -> bool {
        let mut unheard = Vec::new();
        let diagnostics = if self.damage.hides_anything { &mut unheard } else { &mut self.diagnostics };
        self.size.add(size, span, diagnostics) && self.context.expenses.add_entries(size)
    }

    /// Whether an error may have left something out, so that it would mislead to report it as missing.
    pub fn is_damaged(&self) -> bool {
        self.damage.is_present || self.context.has_failed()
    }

    /// Reports an error unless its place has had one, in another round of a loop.
    pub fn report_once(&mut self, error: Diagnostic) {
        Evaluator::new(self.sources, self.context).report(error);
    }

    pub fn shown(&self, event: EventId) -> String {
        code(spelled(self.events.names.name(event)))
    }
}
