//! What a document declares, with what each block declares under it.

use super::buffer::Buffer;
use super::icon::Icon;
use crate::base::threads::with_deep_stack;
use crate::base::wording::clip;
use crate::source::{SourceFile, Span};
use crate::syntax::{Declared, DefinitionBody, Header, Item, Parser, Statement, StatementKind};

/// Of one list. Nobody reads further in an outline.
const MOST_NAMES: usize = 1000;

pub struct OutlineEntry {
    pub icon: Icon,
    pub name: String,
    pub name_span: Span,
    pub whole: Span,
    /// Only a block has any.
    pub children: Option<Vec<OutlineEntry>>,
}

struct OpenBlock {
    icon: Icon,
    name: Span,
    start: Span,
    /// What was found before it in the block around it.
    siblings: Vec<OutlineEntry>,
}

impl Buffer<'_> {
    pub fn outline(&self) -> Vec<OutlineEntry> {
        with_deep_stack(|| outline(self.file))
    }
}

fn outline(file: &SourceFile) -> Vec<OutlineEntry> {
    let entry = |icon, name_span: Span, whole| {
        let name = clip(&file.text[name_span.range()], 200).split_whitespace().collect::<Vec<_>>().join(" ");
        OutlineEntry { icon, name, name_span, whole, children: None }
    };
    let (mut found, mut open, mut end) = (Vec::new(), Vec::new(), Span::default());
    for statement in Parser::new(file) {
        let span = statement.span;
        end = end.max(span.after());
        match &statement.kind {
            StatementKind::BlockStart(header) => {
                let (icon, name) = match &**header {
                    Header::Automaton { name, .. } => (Icon::Automaton, name.span),
                    _ => (Icon::LoopOrBranch, without_last_mark(file, span)),
                };
                open.push(OpenBlock { icon, name, start: span, siblings: std::mem::take(&mut found) });
            }
            StatementKind::BlockEnd => {
                let Some(block) = open.pop() else { continue };
                let children = std::mem::replace(&mut found, block.siblings);
                // A loop or a branch is listed only for the sake of what it declares.
                if block.icon == Icon::Automaton || !children.is_empty() {
                    let children = Some(children);
                    found.push(OutlineEntry { children, ..entry(block.icon, block.name, block.start.to(end)) });
                }
            }
            _ => {
                found.extend(declared(file, &statement).into_iter().map(|(icon, name, whole)| entry(icon, name, whole)))
            }
        }
    }
    found
}

/// The icon, the name and the whole text of each thing that a statement declares.
fn declared(file: &SourceFile, statement: &Statement) -> Vec<(Icon, Span, Span)> {
    let one = |icon, name| vec![(icon, name, statement.span)];
    let each =
        |icon, list: &[Item]| list.iter().take(MOST_NAMES).map(|item| (icon, item.span(), item.span())).collect();
    match &statement.kind {
        StatementKind::Declaration { declared: Declared::States, list } => each(Icon::Value, list),
        StatementKind::Declaration { declared: Declared::Events, list } => each(Icon::Event, list),
        StatementKind::Variables(variables) => each(Icon::Variable, &variables.names),
        StatementKind::Definition(definition) => {
            let icon = match definition.body {
                DefinitionBody::Const(_) => Icon::Constant,
                DefinitionBody::Let { .. } => Icon::Function,
                DefinitionBody::Type(_) | DefinitionBody::Enumeration(_) => Icon::Type,
            };
            one(icon, definition.name.span)
        }
        StatementKind::Secret(secret) => secret.name.as_ref().map_or(Vec::new(), |name| one(Icon::Constant, name.span)),
        StatementKind::Intruder(intruder) => one(Icon::Intruder, intruder.name.span),
        StatementKind::Instance(instance) => one(Icon::Instance, instance.name.span),
        StatementKind::Check(check) => {
            let name = check.label.as_ref().map_or(without_last_mark(file, statement.span), |label| label.span);
            one(Icon::Function, name)
        }
        _ => Vec::new(),
    }
}

fn without_last_mark(file: &SourceFile, statement: Span) -> Span {
    let text = &file.text[statement.range()];
    let trimmed = text.trim_end_matches([';', '{']).trim_end();
    file.span_of(if trimmed.is_empty() { text } else { trimmed })
}
