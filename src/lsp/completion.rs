//! Offers what can stand at the cursor: states, events, automata, secrets, intruders or keywords.

use lsp_types::{CompletionItem, CompletionItemKind, CompletionList, CompletionParams, CompletionResponse, TextEdit};

use super::index::{Index, Kind};
use super::workspace::{Refusal, Workspace};
use crate::source::{SourceFile, spelled};
use crate::syntax::{Header, PROPERTY_KEYWORDS, Parser, STATEMENT_KEYWORDS, StatementKind, Token, TokenKind, tokens};

const MOST_ITEMS: usize = 2000;

#[derive(Clone)]
enum Offer {
    Keywords(&'static [&'static str]),
    /// Of this automaton, or else of the block at the cursor.
    States(Option<String>),
    Events,
    Names(Kind),
}

pub fn complete(workspace: &Workspace, parameters: CompletionParams) -> Result<Option<CompletionResponse>, Refusal> {
    let (document, offset) = workspace.cursor(&parameters.text_document_position)?;
    let file = &document.file;
    let (start, block) = statement_start(file, offset);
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
    let index = Index::of(&file.path, &disk);

    let (range, mut items) = (workspace.capabilities.encoding.range(file, file.span(typed..offset)), Vec::new());
    let prefix = file.text[typed..offset].to_lowercase();
    let mut add = |label: &str, kind, detail: &str| {
        // In a long list, only what starts as the typed text does is kept.
        if items.len() < MOST_ITEMS / 2 || items.len() < MOST_ITEMS && label.to_lowercase().starts_with(&prefix) {
            let text_edit = Some(TextEdit { range, new_text: label.into() }.into());
            items.push(CompletionItem {
                label: label.into(),
                kind: Some(workspace.capabilities.completion_kind(kind)),
                detail: Some(detail.into()),
                text_edit,
                ..Default::default()
            });
        }
    };
    for offer in offers(&before, &file.text) {
        let kinds = match offer {
            Offer::Keywords(words) => {
                words.iter().for_each(|word| add(word, CompletionItemKind::KEYWORD, "keyword"));
                continue;
            }
            Offer::States(automaton) => vec![index.states_of(automaton.as_deref().or(block.as_deref()))],
            Offer::Events => block.clone().map(Kind::Parameter).into_iter().chain([Kind::Event]).collect(),
            Offer::Names(kind) => vec![kind],
        };
        for kind in kinds {
            let (icon, detail) = look(&kind);
            index
                .definitions(&kind)
                .for_each(|definition| definition.form.for_each(|name| add(&spelled(name), icon, detail)));
        }
    }
    let is_incomplete = items.len() >= MOST_ITEMS / 2;
    let mut seen = rustc_hash::FxHashSet::default();
    items.retain(|item| seen.insert((item.label.clone(), item.detail.clone())));
    Ok(Some(CompletionList { is_incomplete, items }.into()))
}

/// Where the statement at the cursor begins, and the block that it is in.
fn statement_start(file: &SourceFile, offset: usize) -> (usize, Option<String>) {
    let (mut start, mut blocks) = (0, Vec::new());
    for statement in Parser::new(file).take_while(|statement| statement.span.end() <= offset) {
        let text = &file.text[statement.span.range()];
        let is_whole =
            !matches!(statement.kind, StatementKind::Broken { .. } | StatementKind::Garbled | StatementKind::Empty);
        if text.ends_with([';', '{', '}']) || is_whole && file.text[statement.span.end()..offset].contains('\n') {
            start = start.max(statement.span.end());
        }
        match statement.kind {
            StatementKind::BlockStart(header) => blocks.push(match *header {
                Header::Automaton { name, .. } => Some(name.name.text(&file.text).into()),
                _ => None,
            }),
            // A block that is not closed yet ends with a statement that is not written.
            StatementKind::BlockEnd if text == "}" => blocks.truncate(blocks.len().saturating_sub(1)),
            _ => {}
        }
    }
    (start, blocks.into_iter().flatten().next())
}

/// Removes the word being typed, which in a check may hold hyphens, and says where it starts.
fn take_typed(before: &mut Vec<Token>, offset: usize) -> usize {
    let is_check = before.len() > 1 && before[0].is_word("check") && before[1].is_name();
    let is_part = |token: &Token| {
        token.is_name() || token.kind == TokenKind::open_string || is_check && token.kind == TokenKind::dash
    };
    let mut start = offset;
    while let Some(token) = before.pop_if(|token| token.span.end() == start && is_part(token)) {
        start = token.span.start();
    }
    start
}

fn offers(before: &[Token], text: &str) -> Vec<Offer> {
    let Some(last) = before.last() else { return vec![Offer::Keywords(&STATEMENT_KEYWORDS), Offer::States(None)] };
    let is_keyword = before[0].is_statement_keyword()
        && before
            .get(1)
            .is_none_or(|second| !matches!(second.kind, TokenKind::dash | TokenKind::comma | TokenKind::dots));
    let keyword = if is_keyword { before[0].text.to_lowercase() } else { String::new() };
    let wants_name = before.len() == 1 && is_keyword || !last.is_name() && last.kind != TokenKind::close;
    let has = |kind| before.iter().any(|token| token.kind == kind);
    match keyword.as_str() {
        "check" => check_offers(before),
        "intruder" if before.len() == 2 => vec![Offer::Keywords(&["sees"])],
        "intruder" if before.len() > 2 && (wants_name || last.is_word("sees")) => vec![Offer::Events],
        "intruder" if before.len() > 2 && !last.is_word("as") => vec![Offer::Keywords(&["as"])],
        _ if !wants_name => Vec::new(),
        "automaton" if last.kind == TokenKind::equals => vec![Offer::Names(Kind::Automaton)],
        "automaton" if has(TokenKind::equals) => vec![Offer::Events],
        "initial" => vec![Offer::States(None)],
        "observable" | "unobservable" => vec![Offer::Events],
        "secret" if last.kind == TokenKind::dot => {
            vec![Offer::States(Some(before[before.len() - 2].name().text(text).into()))]
        }
        "secret" => vec![Offer::States(None), Offer::Names(Kind::Automaton)],
        "" => match before.iter().rfind(|token| matches!(token.kind, TokenKind::dash | TokenKind::arrow)) {
            Some(token) if token.kind == TokenKind::dash => vec![Offer::Events],
            _ => vec![Offer::States(None)],
        },
        _ => Vec::new(),
    }
}

fn check_offers(before: &[Token]) -> Vec<Offer> {
    let word = |back: usize| {
        before.len().checked_sub(back).map(|position| before[position].text.to_lowercase()).unwrap_or_default()
    };
    let keywords = |words| vec![Offer::Keywords(words)];
    match (word(4).as_str(), word(2).as_str(), word(1).as_str()) {
        (_, "", _) | (.., ":") => vec![Offer::Keywords(&PROPERTY_KEYWORDS), Offer::Keywords(&["not"])],
        (.., "not") => keywords(&PROPERTY_KEYWORDS),
        (.., "step") => keywords(&["weak", "strong"]),
        ("k", "step", _) => keywords(&["max"]),
        (.., "of") => vec![Offer::Names(Kind::Secret)],
        (.., "against") => vec![Offer::Names(Kind::Intruder)],
        (_, "of", _) => keywords(&["against"]),
        (_, "against", _) => Vec::new(),
        _ => keywords(&["of", "against"]),
    }
}

fn look(kind: &Kind) -> (CompletionItemKind, &'static str) {
    match kind {
        Kind::State(_) => (CompletionItemKind::ENUM_MEMBER, "state"),
        Kind::Event | Kind::Alias => (CompletionItemKind::EVENT, "event"),
        Kind::Parameter(_) => (CompletionItemKind::EVENT, "parameter"),
        Kind::Automaton => (CompletionItemKind::CLASS, "automaton"),
        Kind::Secret => (CompletionItemKind::CONSTANT, "secret"),
        Kind::Intruder => (CompletionItemKind::INTERFACE, "intruder"),
    }
}
