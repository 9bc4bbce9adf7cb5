//! What is at hand while a whole program is judged.

use super::draft::{Damage, Draft, ForeignModule};
use super::evaluate::{Context, Evaluator};
use super::hazards::Suspect;
use super::parts::{Members, Parts};
use super::reader::too_many_transitions;
use super::table::Table;
use crate::diagnostic::{Diagnostic, Speller};
use crate::limits;
use crate::model::{AutomatonId, EventId};
use crate::source::{Sources, Span, spelled};
use crate::wording::code;

pub struct Resolver<'a> {
    pub sources: &'a Sources,
    pub drafts: &'a [Draft],
    pub modules: &'a [ForeignModule],
    pub damage: &'a Damage,
    /// Every event declared anywhere.
    pub events: &'a Table<EventId>,
    pub context: Context,
    pub diagnostics: Vec<Diagnostic>,
    pub speller: Speller,
    pub suspects: Vec<Suspect>,
    /// The transitions and names of the members so far.
    pub size: u64,
}

impl Resolver<'_> {
    /// For the statements of the member's block, or of the top level.
    pub fn evaluator<'e>(&'e mut self, members: &'e Members, member: Option<AutomatonId>) -> Evaluator<'e> {
        let parts = Parts { drafts: self.drafts, members, events: self.events };
        Evaluator { parts: Some(parts), member, ..Evaluator::new(self.sources, &mut self.context) }
    }

    /// Counts what is added to the model, and says whether it is within the limit.
    pub fn afford(&mut self, size: u64, span: Span) -> bool {
        let was_within = self.size <= limits::TRANSITIONS;
        self.size = self.size.saturating_add(size);
        if was_within && self.size > limits::TRANSITIONS && !self.damage.hides_anything {
            self.diagnostics.push(too_many_transitions(span));
        }
        self.size <= limits::TRANSITIONS
    }

    /// Whether an error may have left something out, so that it would mislead to report it as missing.
    pub fn is_damaged(&self) -> bool {
        self.damage.is_present || self.context.has_failed()
    }

    /// Reports an error unless its place has had one, in another round of a loop.
    pub fn report_once(&mut self, error: Diagnostic) {
        Evaluator::new(self.sources, &mut self.context).report(error);
    }

    pub fn shown(&self, event: EventId) -> String {
        code(spelled(self.events.names.name(event)))
    }
}
