//! What evaluation does besides when it makes an [index](crate::lower::occurrences), and not a model.

use super::context::{Evaluator, Outcome};
use super::want::Want;
use crate::lower::draft::Draft;
use crate::lower::occurrences::{Binding, NameKind, Notes, Role, Usage};
use crate::lower::scope::{ScopeId, TOP_LEVEL};
use crate::model::AutomatonId;
use crate::source::Span;
use crate::syntax::{Expression, IndexedName, Item, Name};

/// What a name was found to be. A number is that of the draft that declares it.
#[derive(Clone, Copy)]
pub enum Resolved {
    State(usize),
    Variable(usize),
    Event,
    Parameter(usize),
    Automaton,
    Secret,
    Intruder,
    Alias,
    /// What is defined here.
    Bound(Span),
}

impl Resolved {
    fn kind(self, notes: &Notes) -> NameKind {
        match self {
            Self::State(draft) => NameKind::State(notes.block(draft)),
            Self::Variable(draft) => NameKind::Variable(notes.block(draft)),
            Self::Event => NameKind::Event,
            Self::Parameter(draft) => NameKind::Parameter(notes.block(draft).unwrap_or_default()),
            Self::Automaton => NameKind::Automaton,
            Self::Secret => NameKind::Secret,
            Self::Intruder => NameKind::Intruder,
            Self::Alias => NameKind::Alias,
            Self::Bound(defined) => NameKind::Bound(defined),
        }
    }
}

impl Evaluator<'_> {
    pub fn is_indexing(&self) -> bool {
        self.context.notes.is_some()
    }

    pub fn note_item(&mut self, item: &Item, resolved: Resolved, usage: Usage) {
        if let Some(notes) = &mut self.context.notes {
            notes.add(resolved.kind(notes), item, usage, &self.sources.file(item.span().file).text);
        }
    }

    pub fn note_use(&mut self, name: Name, resolved: Resolved) {
        self.note_item(&Item::Name(name), resolved, Usage::Alone);
    }

    pub fn note_definition(&mut self, name: Name, resolved: Resolved) {
        self.note_item(&Item::Name(name), resolved, Usage::Definition);
    }

    /// In a template, a parameter hides the event of its name, even in `events`. `position` is that of the draft.
    pub fn note_event(&mut self, item: &Item, draft: &Draft, position: usize, usage: Usage) {
        if !self.is_indexing() {
            return;
        }
        match draft.parameter(&self.text(item.first())) {
            Some(_) if usage == Usage::Definition => self.note_item(item, Resolved::Parameter(position), Usage::InList),
            Some(_) => self.note_item(item, Resolved::Parameter(position), usage),
            None => self.note_item(item, Resolved::Event, usage),
        }
    }

    pub fn note_foreign(&mut self, name: &str, span: Span, resolved: Resolved) {
        if let Some(notes) = &mut self.context.notes {
            notes.add_foreign(resolved.kind(notes), name, span);
        }
    }

    pub fn note_binding(&mut self, name: Name, role: Role, definition: Span) {
        self.note_definition(name, Resolved::Bound(name.span));
        if let Some(notes) = &mut self.context.notes {
            notes.bindings.insert(name.span, Binding { role, definition });
        }
    }

    pub fn note_extent(&mut self, scope: ScopeId, extent: Span) {
        if let Some(notes) = &mut self.context.notes {
            notes.extents.push((scope, extent));
        }
    }

    /// A name in an expression that nothing in sight declares.
    ///
    /// With every branch taken, the model's only automaton may be one of several. So at the top level
    /// it is a state of each automaton that has one of that name.
    pub fn note_undeclared(&mut self, item: &Item, scope: ScopeId, want: Want, usage: Usage) {
        if !self.is_indexing() {
            return;
        }
        let (name, own) = (self.text(item.first()), self.context.scopes.draft(scope));
        if let Some(parts) = self.parts.filter(|_| own == TOP_LEVEL) {
            for member in parts.members.list.iter().filter(|member| parts.drafts[member.draft].states.knows(&name)) {
                self.note_item(item, Resolved::State(member.draft), usage);
            }
        }
        let guess = match want {
            Want::Value => Resolved::Variable(TOP_LEVEL),
            _ => Resolved::State(self.home(scope).map_or(own, |home| self.draft_of(home))),
        };
        if let Some(notes) = &mut self.context.notes {
            notes.add_undeclared(guess.kind(notes), item, &self.sources.file(item.span().file).text);
        }
    }

    /// `Automaton.name`, where no such automaton is known.
    pub fn note_unknown_member(&mut self, automaton: Name, member: &IndexedName, scope: ScopeId) {
        let (kind, text) = (NameKind::State(Some(self.text(automaton).into())), self.source(member.span));
        if let Some(notes) = &mut self.context.notes {
            notes.add_undeclared(kind, &Item::Name(member.name), text);
        }
        self.skip(&member.indices, scope, Want::Value);
    }

    pub fn draft_of(&self, automaton: AutomatonId) -> usize {
        self.parts.expect("automata are named after they are declared").members.get(automaton).draft
    }

    /// Passes over expressions whose values are not needed. An index needs their names all the same.
    pub fn skip<'e>(&mut self, expressions: impl IntoIterator<Item = &'e Expression>, scope: ScopeId, want: Want) {
        if self.is_indexing() {
            for expression in expressions {
                self.term(expression, scope, want).ok();
            }
        }
    }

    /// Lets an index go on after an error.
    pub fn recover<T>(&self, outcome: Outcome<T>, stand_in: impl FnOnce() -> T) -> Outcome<T> {
        match outcome {
            Err(_) if self.is_indexing() && !self.context.is_past_limit() => Ok(stand_in()),
            _ => outcome,
        }
    }

    /// Frees a scope that has served its purpose, unless an index has to tell what is known in it.
    pub fn close(&mut self, scope: ScopeId) {
        if !self.is_indexing() {
            self.context.scopes.discard(scope);
        }
    }
}
