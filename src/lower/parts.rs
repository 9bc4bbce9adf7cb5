//! The automata, variables and events of a model, as far as expressions refer to them.

use rustc_hash::FxHashMap;

use super::draft::{AutomatonDefinition, Draft};
use super::scope::TOP_LEVEL;
use super::table::Table;
use crate::model::{AutomatonId, EventId, Variable};
use crate::source::Span;

#[derive(Clone, Copy)]
pub struct Parts<'a> {
    pub drafts: &'a [Draft],
    pub members: &'a Members<'a>,
    pub events: &'a Table<EventId>,
}

/// The automata that make up the model.
#[derive(Default)]
pub struct Members<'a> {
    pub list: Vec<Member>,
    /// The model's only automaton, whose states need no prefix at the top level.
    pub only: Option<AutomatonId>,
    /// Empty where the top level is the only automaton.
    pub names: Table<AutomatonId>,
    /// Every automaton's definition, templates included.
    pub definitions: FxHashMap<&'a str, &'a AutomatonDefinition>,
    /// Those of the top level, then those of each member.
    pub variables: Vec<Variable>,
}

pub struct Member {
    pub name: Option<String>,
    pub template: Option<String>,
    /// The name of its block or template.
    pub span: Span,
    pub draft: usize,
    /// For each of its template's parameters, the name of an event or a family.
    pub arguments: Vec<String>,
    pub first_variable: usize,
}

impl Member {
    pub fn top_level() -> Self {
        let (span, arguments) = (Span::default(), Vec::new());
        Self { name: None, template: None, span, draft: TOP_LEVEL, arguments, first_variable: 0 }
    }
}

impl Members<'_> {
    pub fn get(&self, id: AutomatonId) -> &Member {
        &self.list[id.index()]
    }

    pub fn ids(&self) -> impl Iterator<Item = AutomatonId> + use<> {
        (0..self.list.len()).map(AutomatonId::new)
    }

    pub fn has_blocks(&self) -> bool {
        !self.definitions.is_empty()
    }
}

impl<'a> Parts<'a> {
    pub fn draft_of(self, member: AutomatonId) -> &'a Draft {
        &self.drafts[self.members.get(member).draft]
    }
}
