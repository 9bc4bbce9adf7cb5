//! Offers the names and keywords that can stand at the cursor.

use rustc_hash::FxHashSet;

use super::buffer::{Buffer, FileSpan, index};
use super::expectation::{Expected, bound_in, expected, has_condition};
use super::icon::Icon;
use crate::base::threads::with_deep_stack;
use crate::lower::occurrences::{Index, NameKind, Role};
use crate::source::{SourceFile, literal};
use crate::syntax::{Parser, StatementKind, Token, TokenKind, tokens};

/// Past half of this, only what starts as the typed text does is offered.
const MOST_ITEMS: usize = 2000;

pub struct Completions<'a> {
    /// What has been typed of the word, which an item replaces.
    pub typed: FileSpan<'a>,
    pub items: Vec<Completion>,
    prefix_in_lower_case: String,
    offered: FxHashSet<(String, &'static str)>,
}

pub struct Completion {
    pub label: String,
    pub icon: Icon,
    /// What it is, in a word.
    pub detail: &'static str,
}

impl<'a> Buffer<'a> {
    /// `None` in a comment.
    pub fn complete(&self, offset: usize) -> Option<Completions<'a>> {
        with_deep_stack(|| complete(self, offset))
    }
}

fn complete<'a>(buffer: &Buffer<'a>, offset: usize) -> Option<Completions<'a>> {
    let file = buffer.file;
    let start = statement_start(file, offset);
    let mut before: Vec<Token> = tokens(file, start..offset).collect();
    let is_in_comment = |last: &Token| {
        last.kind == TokenKind::open_comment || last.kind == TokenKind::line_comment && last.span.end() == offset
    };
    if before.last().is_some_and(is_in_comment) {
        return None;
    }
    before.retain(|token| !token.is_comment());
    let typed = take_typed(&mut before, offset);

    // Left in, the unfinished statement would swallow the next, which may declare something.
    let mut disk = buffer.files.clone();
    disk.set_text(&file.path, &[&file.text[..start], ";", &file.text[offset..]].concat());
    let index = index(&file.path, &disk);
    let block = index.block_at(start);

    let mut list = Completions {
        typed: buffer.place(file.span(typed..offset)),
        prefix_in_lower_case: file.text[typed..offset].to_lowercase(),
        items: Vec::new(),
        offered: FxHashSet::default(),
    };
    for expected in expected(&before, &file.text) {
        match expected {
            Expected::Keywords(words) => {
                for word in words {
                    list.add(word, (Icon::Keyword, "keyword"));
                }
            }
            Expected::States => list.add_all(&index, &index.states_at(start)),
            Expected::Events => {
                if let Some(template) = &block {
                    list.add_all(&index, &NameKind::Parameter(template.clone()));
                }
                list.add_all(&index, &NameKind::Event);
            }
            Expected::Members(automaton) => {
                for block in index.blocks_of(&automaton) {
                    list.add_all(&index, &NameKind::State(Some(block.into())));
                    list.add_all(&index, &NameKind::Variable(Some(block.into())));
                }
            }
            Expected::Variables => {
                list.add_all(&index, &NameKind::Variable(block.clone()));
                list.add_all(&index, &NameKind::Variable(None));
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
    Some(list)
}

impl Completions<'_> {
    /// Whether typing on may bring up other items.
    pub fn is_incomplete(&self) -> bool {
        self.items.len() >= MOST_ITEMS / 2
    }

    fn add_all(&mut self, index: &Index, kind: &NameKind) {
        for definition in index.definitions(kind) {
            definition.form.for_each(|name| self.add(&literal(name), icon(kind)));
        }
    }

    fn add(&mut self, label: &str, (icon, detail): (Icon, &'static str)) {
        let has_room = self.items.len() < MOST_ITEMS / 2
            || self.items.len() < MOST_ITEMS && label.to_lowercase().starts_with(&self.prefix_in_lower_case);
        if has_room && self.offered.insert((label.into(), detail)) {
            self.items.push(Completion { label: label.into(), icon, detail });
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
    let may_hold_hyphens =
        before.len() > 1 && before[0].is_word("check") && before[1].is_name() && !has_condition(before);
    let is_part = |token: &Token| {
        token.is_name() || token.kind == TokenKind::open_string || may_hold_hyphens && token.kind == TokenKind::dash
    };
    let mut start = offset;
    while let Some(token) = before.pop_if(|token| token.span.end() == start && is_part(token)) {
        start = token.span.start();
    }
    start
}

/// An item's icon, and the word beside it.
fn icon(kind: &NameKind) -> (Icon, &'static str) {
    match kind {
        NameKind::State(_) => (Icon::Value, "state"),
        NameKind::Variable(_) => (Icon::Variable, "variable"),
        NameKind::Event | NameKind::Alias => (Icon::Event, "event"),
        NameKind::Parameter(_) => (Icon::Event, "parameter"),
        NameKind::Automaton => (Icon::Automaton, "automaton"),
        NameKind::Secret => (Icon::Constant, "secret"),
        NameKind::Intruder => (Icon::Intruder, "intruder"),
        NameKind::Bound(_) => icon_of_role(Role::Constant),
    }
}

fn icon_of_role(role: Role) -> (Icon, &'static str) {
    let kind = match role {
        Role::Constant | Role::Index | Role::Parameter => Icon::Constant,
        Role::Abbreviation | Role::Function => Icon::Function,
        Role::Type => Icon::Type,
        Role::Enumerated => Icon::Value,
    };
    (kind, role.noun())
}
