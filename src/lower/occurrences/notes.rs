//! What lowering writes down about names while it makes an index.

use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};

use super::binding::Binding;
use super::occurrence::{Form, NameKind, Occurrence};
use crate::lower::scope::ScopeId;
use crate::source::Span;
use crate::syntax::{Item, NameRange};

#[derive(Default)]
pub struct Notes {
    pub occurrences: Vec<Occurrence>,
    /// Uses of names that nothing declares. A file that imports this one may declare them.
    undeclared: Vec<Occurrence>,
    /// By the place of the name in its definition.
    pub bindings: FxHashMap<Span, Binding>,
    /// The text that each scope covers.
    pub extents: Vec<(ScopeId, Span)>,
    pub imports: Vec<(Span, PathBuf)>,
    /// The name of each block, by its draft.
    pub blocks: FxHashMap<usize, String>,
    /// The name of each instance, and that of its template.
    pub instances: Vec<(String, String)>,
    /// The draft of the model's only automaton.
    pub only_draft: Option<usize>,
    pub is_incomplete: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Usage {
    Definition,
    InList,
    /// A use where no list could stand.
    Alone,
}

impl Notes {
    pub fn block(&self, draft: usize) -> Option<String> {
        self.blocks.get(&draft).cloned()
    }

    pub fn add(&mut self, kind: NameKind, item: &Item, usage: Usage, text: &str) {
        self.occurrences.extend(occurrence(kind, item, usage, text));
    }

    pub fn add_undeclared(&mut self, kind: NameKind, item: &Item, text: &str) {
        self.undeclared.extend(occurrence(kind, item, Usage::Alone, text));
    }

    /// A definition in another tool's file.
    pub fn add_foreign(&mut self, kind: NameKind, name: &str, span: Span) {
        self.occurrences.push(Occurrence { kind, form: Form::Foreign(name.into()), span, is_definition: true });
    }

    /// Leaves one occurrence for each meaning of each place. A template is read once for each instance, and
    /// a `let` may be read first where only constants are known, and again where its variables are.
    pub fn finish(&mut self) {
        if !self.undeclared.is_empty() {
            let resolved: FxHashSet<Span> = self.occurrences.iter().map(|occurrence| occurrence.span).collect();
            self.occurrences.extend(self.undeclared.drain(..).filter(|guess| !resolved.contains(&guess.span)));
        }
        self.occurrences.sort_by(|a, b| (a.span, &a.kind).cmp(&(b.span, &b.kind)));
        // One line of another tool's file may define several names.
        self.occurrences.dedup_by(|a, b| (a.span, &a.kind) == (b.span, &b.kind) && !matches!(a.form, Form::Foreign(_)));
    }
}

fn occurrence(kind: NameKind, item: &Item, usage: Usage, text: &str) -> Option<Occurrence> {
    let (form, span) = match *item {
        Item::Name(_) | Item::Indexed(_) => (Form::Name(item.first().text(text).into()), item.first().span),
        Item::Range(first, last) => {
            let range = NameRange::parse(first, last, text).ok()?;
            (Form::Range { range, is_in_list: usage != Usage::Alone }, item.span())
        }
    };
    Some(Occurrence { kind, form, span, is_definition: usage == Usage::Definition })
}
