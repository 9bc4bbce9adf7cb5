//! What can follow the first tokens of a statement.

use crate::lower::occurrences::NameKind;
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
    Names(NameKind),
}

const PREDEFINED: &[&str] = &[
    "true", "false", "if", "all", "any", "count", "sum", "min", "max", "abs", "pow", "popcount", "and", "or",
    "happened",
];

const OTHER_CHECKS: &[&str] =
    &["noninterference", "leakage", "shannon leakage", "reachable", "diagnosable", "nonblocking"];

pub fn expected(before: &[Token], text: &str) -> Vec<Expected> {
    use Expected::{Bindings, Events, Keywords, Members, Names, States, Types};
    let Some(last) = before.last() else { return vec![Keywords(&STATEMENT_KEYWORDS), States] };
    let keyword = keyword(before).replace("observer", "intruder");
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
        "initially" | "prior" | "marked" => operand(),
        "automaton" | "monitor" if last.kind == TokenKind::equals => vec![Names(NameKind::Automaton)],
        "automaton" | "monitor" if has(TokenKind::equals) => vec![Events],
        "initial" => vec![States],
        "observable" | "unobservable" | "uncontrollable" | "input" => vec![Events],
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
    let introduces_one = ["when", "weight", "do", "if", "then", "else", "among"].iter().any(|word| token.is_word(word));
    token.is_name() && !introduces_one || matches!(token.kind, TokenKind::close | TokenKind::close_bracket)
}

fn operand() -> Vec<Expected> {
    use Expected::{Bindings, Keywords, Names, States, Variables};
    vec![Variables, Bindings, States, Names(NameKind::Automaton), Keywords(PREDEFINED)]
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
            vec![Expected::Variables, Expected::Names(NameKind::Automaton), Expected::Keywords(&["all"])]
        } else if last.text == ":=" {
            operand().into_iter().chain([Expected::Keywords(&["some"])]).collect()
        } else {
            operand_or(last, &[])
        };
    }
    if effects.iter().any(|token| token.is_word("weight")) {
        return operand_or(last, &["do"]);
    }
    if effects.iter().any(|token| token.is_word("when")) {
        return operand_or(last, &["weight", "do"]);
    }
    let is_in_arrow = before
        .iter()
        .rfind(|token| matches!(token.kind, TokenKind::dash | TokenKind::arrow))
        .is_some_and(|token| token.kind == TokenKind::dash);
    match (wants_name, is_on || is_in_arrow) {
        (true, true) => vec![Expected::Events],
        (true, false) => vec![Expected::States],
        (false, _) if first_target.is_some() => vec![Expected::Keywords(&["when", "weight", "do"])],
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

/// The tokens of a check that follow its label and `not`.
fn question<'a, 't>(check: &'a [Token<'t>]) -> &'a [Token<'t>] {
    let is_label_end = |at: &usize| check[*at].kind == TokenKind::colon && innermost_bracket(&check[..*at]).is_none();
    let rest = &check[(0..check.len()).find(is_label_end).unwrap_or(0) + 1..];
    if rest.first().is_some_and(|first| first.is_word("not")) { &rest[1..] } else { rest }
}

/// Whether the check has come to an expression, in which `-` is an operator.
pub fn has_condition(check: &[Token]) -> bool {
    let starts_one =
        |token: &Token| ["reachable", "diagnosable", "nonblocking", "except"].iter().any(|it| token.is_word(it));
    question(check).iter().any(starts_one)
}

fn in_check(before: &[Token]) -> Vec<Expected> {
    use Expected::{Bindings, Keywords, Names};
    let (question, last) = (question(before), &before[before.len() - 1]);
    let Some(first) = question.first() else {
        let negation: &[&str] = if last.is_word("not") { &[] } else { &["not"] };
        return vec![Keywords(&PROPERTY_KEYWORDS), Keywords(OTHER_CHECKS), Keywords(negation)];
    };
    let (kind, last_word) = (first.text.to_lowercase(), last.text.to_lowercase());
    // The clauses that may follow, in their order.
    let clauses: &'static [&'static str] = match kind.as_str() {
        "reachable" | "nonblocking" => &[],
        "diagnosable" => &["by", "within"],
        "noninterference" => &["of", "except", "against"],
        "leakage" | "shannon" => &["of", "except", "against", "within"],
        _ => &["of", "against"],
    };
    let clause = clauses.iter().rposition(|word| question.iter().any(|token| token.is_word(word)));
    let is_in_expression = clause.map_or(has_condition(before), |at| clauses[at] == "except");
    match last_word.as_str() {
        "reachable" | "nonblocking" | "diagnosable" | "except" => condition(&kind),
        _ if is_in_expression && !ends_operand(last) => condition(&kind),
        "of" if clause.is_some() => vec![Names(NameKind::Secret)],
        "against" | "by" if clause.is_some() => vec![Names(NameKind::Intruder)],
        "within" if kind == "diagnosable" => vec![Keywords(&["min"]), Bindings],
        "within" => vec![Bindings],
        "shannon" => vec![Keywords(&["leakage"])],
        "step" => vec![Keywords(&["weak", "strong"])],
        "weak" | "strong" if kind == "k" => vec![Keywords(&["max"])],
        "<=" => Vec::new(),
        _ => {
            let has_bound = question.len() > 2 && question[question.len() - 2].text == "<=";
            let unit: &[&str] = if has_bound && !is_in_expression { &["bits"] } else { &[] };
            vec![Keywords(unit), Keywords(&clauses[clause.map_or(0, |at| at + 1)..])]
        }
    }
}

fn condition(kind_of_check: &str) -> Vec<Expected> {
    let deadlock: &[&str] = if kind_of_check == "reachable" { &["deadlock"] } else { &[] };
    operand().into_iter().chain([Expected::Keywords(deadlock)]).collect()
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
