//! What can follow the first tokens of a statement.

use crate::lower::occurrences::Kind;
use crate::syntax::{PROPERTY_KEYWORDS, STATEMENT_KEYWORDS, Token, TokenKind, innermost_bracket};

pub enum Expected {
    Keywords(&'static [&'static str]),
    /// Of the block at the cursor.
    States,
    Events,
    /// The states and variables of this automaton.
    Members(String),
    /// Those that a bare name can mean here.
    Variables,
    /// Constants, indices and the like.
    Bindings,
    Types,
    Names(Kind),
}

const PREDEFINED: [&str; 11] = ["true", "false", "if", "all", "any", "count", "sum", "min", "max", "abs", "happened"];

pub fn expected(before: &[Token], text: &str) -> Vec<Expected> {
    use Expected::{Bindings, Events, Keywords, Members, Names, States, Types};
    let Some(last) = before.last() else { return vec![Keywords(&STATEMENT_KEYWORDS), States] };
    let keyword = keyword(before);
    if last.kind == TokenKind::dot {
        return Vec::from_iter(
            name_before(before, before.len() - 1).map(|name| Members(name.name().text(text).into())),
        );
    }
    if last.is_word("in") && before.len() > 2 && keyword != "intruder" {
        return vec![Types, Keywords(&["bool"])];
    }
    match innermost_bracket(before) {
        Some(at) if before[at].kind == TokenKind::open_bracket => return operand_or(last, &[]),
        Some(at) if at > 0 && before[at - 1].is_word("happened") => return vec![Events],
        _ => {}
    }
    let has = |kind| before.iter().any(|token| token.kind == kind);
    let wants_name = before.len() == 1 && !keyword.is_empty() || !ends_operand(last);
    match keyword.as_str() {
        "check" if before.iter().any(|token| token.is_word("reachable")) => {
            match wants_name || last.is_word("reachable") {
                true => operand().into_iter().chain([Keywords(&["deadlock"])]).collect(),
                false => Vec::new(),
            }
        }
        "check" => in_check(before),
        "intruder" if before.len() == 1 => Vec::new(),
        "intruder" if !before[2..].iter().any(|token| token.is_word("sees")) => vec![Keywords(&["sees"])],
        "intruder" if wants_name || last.is_word("sees") => vec![Events],
        "intruder" if !last.is_word("as") => vec![Keywords(&["as"])],
        "secret" => in_secret(before, wants_name),
        "" | "on" => in_transition(before, wants_name),
        "var" if last.kind == TokenKind::colon => vec![Types, Keywords(&["bool"])],
        "var" if has(TokenKind::colon) && wants_name => vec![Bindings],
        "for" if before.len() == 2 => vec![Keywords(&["in"])],
        "for" | "if" | "const" | "type" if wants_name && (before.len() > 1 || keyword == "if") => vec![Bindings],
        "let" if has(TokenKind::equals) => operand_or(last, &[]),
        _ if !wants_name => Vec::new(),
        "initially" => operand(),
        "automaton" | "monitor" if last.kind == TokenKind::equals => vec![Names(Kind::Automaton)],
        "automaton" | "monitor" if has(TokenKind::equals) => vec![Events],
        "initial" => vec![States],
        "observable" | "unobservable" => vec![Events],
        _ => Vec::new(),
    }
}

/// The statement's keyword in lower case, or nothing in a transition, which may start with any word.
fn keyword(before: &[Token]) -> String {
    let starts_transition = before.get(1).is_some_and(|second| {
        matches!(second.kind, TokenKind::dash | TokenKind::comma | TokenKind::dots | TokenKind::open_bracket)
    });
    if before[0].is_statement_keyword() && !starts_transition { before[0].text.to_lowercase() } else { String::new() }
}

fn ends_operand(token: &Token) -> bool {
    let introduces_one = ["when", "do", "if", "then", "else", "among"].iter().any(|word| token.is_word(word));
    token.is_name() && !introduces_one || matches!(token.kind, TokenKind::close | TokenKind::close_bracket)
}

fn operand() -> Vec<Expected> {
    use Expected::{Bindings, Keywords, Names, States, Variables};
    vec![Variables, Bindings, States, Names(Kind::Automaton), Keywords(&PREDEFINED)]
}

/// An operand if one is due, and otherwise the keywords that can follow the expression.
fn operand_or(last: &Token, keywords: &'static [&'static str]) -> Vec<Expected> {
    if ends_operand(last) { vec![Expected::Keywords(keywords)] } else { operand() }
}

fn in_transition(before: &[Token], wants_name: bool) -> Vec<Expected> {
    let (last, is_on) = (&before[before.len() - 1], keyword(before) == "on");
    // Before this, `when` and `do` are only names.
    let first_target =
        if is_on { Some(1) } else { before.iter().position(|token| token.kind == TokenKind::arrow).map(|at| at + 1) };
    let effects = first_target.and_then(|at| before.get(at + 1..)).unwrap_or_default();
    if effects.iter().any(|token| token.is_word("do")) {
        let starts_update = last.is_word("do") || last.kind == TokenKind::comma && innermost_bracket(before).is_none();
        return if starts_update {
            vec![Expected::Variables, Expected::Names(Kind::Automaton)]
        } else {
            operand_or(last, &[])
        };
    }
    if effects.iter().any(|token| token.is_word("when")) {
        return operand_or(last, &["do"]);
    }
    let is_in_arrow = before
        .iter()
        .rfind(|token| matches!(token.kind, TokenKind::dash | TokenKind::arrow))
        .is_some_and(|token| token.kind == TokenKind::dash);
    match (wants_name, is_on || is_in_arrow) {
        (true, true) => vec![Expected::Events],
        (true, false) => vec![Expected::States],
        (false, _) if first_target.is_some() => vec![Expected::Keywords(&["when", "do"])],
        (false, _) => Vec::new(),
    }
}

fn in_secret(before: &[Token], wants_name: bool) -> Vec<Expected> {
    let last = &before[before.len() - 1];
    let value_of = before.windows(2).position(|pair| pair[0].is_word("value") && pair[1].is_word("of"));
    match value_of {
        Some(at) if at + 2 == before.len() => operand(),
        Some(_) => operand_or(last, &["among", "when"]),
        None if before.len() == 1 || last.kind == TokenKind::equals => {
            operand().into_iter().chain([Expected::Keywords(&["value of"])]).collect()
        }
        None if wants_name => operand(),
        None => Vec::new(),
    }
}

fn in_check(before: &[Token]) -> Vec<Expected> {
    let word = |back: usize| {
        before.len().checked_sub(back).map(|position| before[position].text.to_lowercase()).unwrap_or_default()
    };
    let keywords = |words| vec![Expected::Keywords(words)];
    let questions = |more| vec![Expected::Keywords(&PROPERTY_KEYWORDS), Expected::Keywords(more)];
    match (word(4).as_str(), word(2).as_str(), word(1).as_str()) {
        (_, "", _) | (.., ":") => questions(&["reachable", "not"]),
        (.., "not") => questions(&["reachable"]),
        (.., "step") => keywords(&["weak", "strong"]),
        ("k", "step", _) => keywords(&["max"]),
        (.., "of") => vec![Expected::Names(Kind::Secret)],
        (.., "against") => vec![Expected::Names(Kind::Intruder)],
        (_, "of", _) => keywords(&["against"]),
        (_, "against", _) => Vec::new(),
        _ => keywords(&["of", "against"]),
    }
}

/// The name that ends before this position, past any indices: `Diner` in `Diner[i + 1].`.
fn name_before<'a, 't>(tokens: &'a [Token<'t>], mut end: usize) -> Option<&'a Token<'t>> {
    while tokens[..end].last()?.kind == TokenKind::close_bracket {
        end = innermost_bracket(&tokens[..end - 1])?;
    }
    tokens[..end].last().filter(|token| token.is_name())
}

/// The indices and parameters that the statement has bound so far.
pub fn bound_in<'a, 't>(before: &'a [Token<'t>]) -> Vec<&'a Token<'t>> {
    let mut bound: Vec<_> = before.windows(2).filter(|pair| pair[1].is_word("in")).map(|pair| &pair[0]).collect();
    if before.first().is_some_and(|first| first.is_word("let")) {
        bound.extend(before.iter().skip(2).take_while(|token| token.kind != TokenKind::equals));
    }
    bound.retain(|token| token.is_name());
    bound
}
