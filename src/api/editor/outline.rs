//! What a document declares, with what each block declares under it.

use super::buffer::Buffer;
use crate::base::threads::with_deep_stack;
use crate::base::wording::clip;
use crate::source::{SourceFile, Span};
use crate::syntax::{Declared, DefinitionBody, Header, Item, Parser, Statement, StatementKind};

/// Of one list. Nobody reads further in an outline.
const MOST_NAMES: usize = 1000;

pub struct Entry {
    pub kind: EntryKind,
    pub name: String,
    pub name_span: Span,
    pub whole: Span,
    /// Only a block has any.
    pub children: Option<Vec<Entry>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EntryKind {
    Automaton,
    Instance,
    LoopOrBranch,
    State,
    Event,
    Variable,
    Constant,
    Function,
    Type,
    Secret,
    Intruder,
    Check,
}

struct OpenBlock {
    kind: EntryKind,
    name: Span,
    start: Span,
    /// What was found before it in the block around it.
    siblings: Vec<Entry>,
}

impl Buffer<'_> {
    pub fn outline(&self) -> Vec<Entry> {
        with_deep_stack(|| outline(self.file))
    }
}

fn outline(file: &SourceFile) -> Vec<Entry> {
    let entry = |kind, name_span: Span, whole| {
        let name = clip(&file.text[name_span.range()], 200).split_whitespace().collect::<Vec<_>>().join(" ");
        Entry { kind, name, name_span, whole, children: None }
    };
    let (mut found, mut open, mut end) = (Vec::new(), Vec::new(), Span::default());
    for statement in Parser::new(file) {
        let span = statement.span;
        end = end.max(span.after());
        match &statement.kind {
            StatementKind::BlockStart(header) => {
                let (kind, name) = match &**header {
                    Header::Automaton { name, .. } => (EntryKind::Automaton, name.span),
                    _ => (EntryKind::LoopOrBranch, without_last_mark(file, span)),
                };
                open.push(OpenBlock { kind, name, start: span, siblings: std::mem::take(&mut found) });
            }
            StatementKind::BlockEnd => {
                let Some(block) = open.pop() else { continue };
                let children = std::mem::replace(&mut found, block.siblings);
                // A loop or a branch is listed only for the sake of what it declares.
                if block.kind == EntryKind::Automaton || !children.is_empty() {
                    let children = Some(children);
                    found.push(Entry { children, ..entry(block.kind, block.name, block.start.to(end)) });
                }
            }
            _ => {
                found.extend(declared(file, &statement).into_iter().map(|(kind, name, whole)| entry(kind, name, whole)))
            }
        }
    }
    found
}

/// The kind, the name and the whole text of each thing that a statement declares.
fn declared(file: &SourceFile, statement: &Statement) -> Vec<(EntryKind, Span, Span)> {
    let one = |kind, name| vec![(kind, name, statement.span)];
    let each =
        |kind, list: &[Item]| list.iter().take(MOST_NAMES).map(|item| (kind, item.span(), item.span())).collect();
    match &statement.kind {
        StatementKind::Declaration { declared: Declared::States, list } => each(EntryKind::State, list),
        StatementKind::Declaration { declared: Declared::Events, list } => each(EntryKind::Event, list),
        StatementKind::Variables(variables) => each(EntryKind::Variable, &variables.names),
        StatementKind::Definition(definition) => {
            let kind = match definition.body {
                DefinitionBody::Const(_) => EntryKind::Constant,
                DefinitionBody::Let { .. } => EntryKind::Function,
                DefinitionBody::Type(_) | DefinitionBody::Enumeration(_) => EntryKind::Type,
            };
            one(kind, definition.name.span)
        }
        StatementKind::Secret(secret) => {
            secret.name.as_ref().map_or(Vec::new(), |name| one(EntryKind::Secret, name.span))
        }
        StatementKind::Intruder(intruder) => one(EntryKind::Intruder, intruder.name.span),
        StatementKind::Instance(instance) => one(EntryKind::Instance, instance.name.span),
        StatementKind::Check(check) => {
            let name = check.label.as_ref().map_or(without_last_mark(file, statement.span), |label| label.span);
            one(EntryKind::Check, name)
        }
        _ => Vec::new(),
    }
}

fn without_last_mark(file: &SourceFile, statement: Span) -> Span {
    let text = &file.text[statement.range()];
    let trimmed = text.trim_end_matches([';', '{']).trim_end();
    file.span_of(if trimmed.is_empty() { text } else { trimmed })
}
