//! Offers the names and keywords that can stand at the cursor.

use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionList, CompletionParams, CompletionResponse, Range, TextEdit,
};
use rustc_hash::FxHashSet;

use super::capabilities::Capabilities;
use super::expectation::{Expected, bound_in, expected};
use super::workspace::{Refusal, Workspace};
use crate::lower;
use crate::lower::occurrences::{Index, Kind, Role};
use crate::source::{SourceFile, literal};
use crate::syntax::{Parser, StatementKind, Token, TokenKind, tokens};

/// Past half of this, only what starts as the typed text does is offered.
const MOST_ITEMS: usize = 2000;

struct List<'a> {
    capabilities: &'a Capabilities,
    /// What has been typed of the word, in lower case, and its place.
    prefix: String,
    range: Range,
    items: Vec<CompletionItem>,
    offered: FxHashSet<(String, &'static str)>,
}

pub fn complete(workspace: &Workspace, parameters: CompletionParams) -> Result<Option<CompletionResponse>, Refusal> {
    let (document, offset) = workspace.cursor(&parameters.text_document_position)?;
    let file = &document.file;
    let start = statement_start(file, offset);
    let mut before: Vec<Token> = tokens(file, start..offset).collect();
    let is_in_comment = |last: &Token| {
        last.kind == TokenKind::open_comment || last.kind == TokenKind::line_comment && last.span.end() == offset
    };
    if before.last().is_some_and(is_in_comment) {
        return Ok(None);
    }
    before.retain(|token| !token.is_comment());
    let typed = take_typed(&mut before, offset);

    // Left in, the unfinished statement would swallow the next, which may declare something.
    let mut disk = workspace.files(document);
    disk.set_text(&file.path, &[&file.text[..start], ";", &file.text[offset..]].concat());
    let index = lower::index(&file.path, &disk);
    let block = index.block_at(start);

    let mut list = List {
        capabilities: &workspace.capabilities,
        prefix: file.text[typed..offset].to_lowercase(),
        range: workspace.capabilities.encoding.range(file, file.span(typed..offset)),
        items: Vec::new(),
        offered: FxHashSet::default(),
    };
    for expected in expected(&before, &file.text) {
        match expected {
            Expected::Keywords(words) => {
                for word in words {
                    list.add(word, (CompletionItemKind::KEYWORD, "keyword"));
                }
            }
            Expected::States => list.add_all(&index, &index.states_at(start)),
            Expected::Events => {
                if let Some(template) = &block {
                    list.add_all(&index, &Kind::Parameter(template.clone()));
                }
                list.add_all(&index, &Kind::Event);
            }
            Expected::Members(automaton) => {
                for block in index.blocks_of(&automaton) {
                    list.add_all(&index, &Kind::State(Some(block.into())));
                    list.add_all(&index, &Kind::Variable(Some(block.into())));
                }
            }
            Expected::Variables => {
                list.add_all(&index, &Kind::Variable(block.clone()));
                list.add_all(&index, &Kind::Variable(None));
            }
            Expected::Bindings => {
                for token in bound_in(&before) {
                    list.add(token.text, icon_of_role(Role::Index));
                }
                for (name, binding) in index.bindings_at(start) {
                    list.add(&literal(name), icon_of_role(binding.role));
                }
            }
            Expected::Types => {
                for (name, binding) in index.bindings_at(start).filter(|(_, binding)| binding.role == Role::Type) {
                    list.add(&literal(name), icon_of_role(binding.role));
                }
            }
            Expected::Names(kind) => list.add_all(&index, &kind),
        }
    }
    Ok(Some(CompletionList { is_incomplete: list.items.len() >= MOST_ITEMS / 2, items: list.items }.into()))
}

impl List<'_> {
    fn add_all(&mut self, index: &Index, kind: &Kind) {
        for definition in index.definitions(kind) {
            definition.form.for_each(|name| self.add(&literal(name), icon(kind)));
        }
    }

    fn add(&mut self, label: &str, (kind, detail): (CompletionItemKind, &'static str)) {
        let has_room = self.items.len() < MOST_ITEMS / 2
            || self.items.len() < MOST_ITEMS && label.to_lowercase().starts_with(&self.prefix);
        if has_room && self.offered.insert((label.into(), detail)) {
            self.items.push(CompletionItem {
                label: label.into(),
                kind: Some(self.capabilities.completion_kind(kind)),
                detail: Some(detail.into()),
                text_edit: Some(TextEdit { range: self.range, new_text: label.into() }.into()),
                ..Default::default()
            });
        }
    }
}

/// Where the statement at the cursor begins.
fn statement_start(file: &SourceFile, offset: usize) -> usize {
    let mut start = 0;
    for statement in Parser::new(file).take_while(|statement| statement.span.end() <= offset) {
        let is_whole =
            !matches!(statement.kind, StatementKind::Broken { .. } | StatementKind::Garbled | StatementKind::Empty);
        let is_ended = file.text[statement.span.range()].ends_with([';', '{', '}']);
        if is_ended || is_whole && file.text[statement.span.end()..offset].contains('\n') {
            start = start.max(statement.span.end());
        }
    }
    start
}

/// Removes the word being typed, which in a check may hold hyphens, and says where it starts.
fn take_typed(before: &mut Vec<Token>, offset: usize) -> usize {
    let is_opacity_check = before.len() > 1
        && before[0].is_word("check")
        && before[1].is_name()
        && !before.iter().any(|token| token.is_word("reachable"));
    let is_part = |token: &Token| {
        token.is_name() || token.kind == TokenKind::open_string || is_opacity_check && token.kind == TokenKind::dash
    };
    let mut start = offset;
    while let Some(token) = before.pop_if(|token| token.span.end() == start && is_part(token)) {
        start = token.span.start();
    }
    start
}

/// An item's icon, and the word beside it.
fn icon(kind: &Kind) -> (CompletionItemKind, &'static str) {
    match kind {
        Kind::State(_) => (CompletionItemKind::ENUM_MEMBER, "state"),
        Kind::Variable(_) => (CompletionItemKind::VARIABLE, "variable"),
        Kind::Event | Kind::Alias => (CompletionItemKind::EVENT, "event"),
        Kind::Parameter(_) => (CompletionItemKind::EVENT, "parameter"),
        Kind::Automaton => (CompletionItemKind::CLASS, "automaton"),
        Kind::Secret => (CompletionItemKind::CONSTANT, "secret"),
        Kind::Intruder => (CompletionItemKind::INTERFACE, "intruder"),
        Kind::Bound(_) => icon_of_role(Role::Constant),
    }
}

fn icon_of_role(role: Role) -> (CompletionItemKind, &'static str) {
    let kind = match role {
        Role::Constant | Role::Index | Role::Parameter => CompletionItemKind::CONSTANT,
        Role::Abbreviation | Role::Function => CompletionItemKind::FUNCTION,
        Role::Type => CompletionItemKind::ENUM,
        Role::Enumerated => CompletionItemKind::ENUM_MEMBER,
    };
    (kind, role.noun())
}
