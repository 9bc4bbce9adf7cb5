//! Guards and updates as other languages write them.

use super::failure::{Failure, Recovery};
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::grammar::Rule;
use crate::syntax::token::Token;

pub const SHAPE: &str = "a transition reads `source -event-> target when n < 9 do n := n + 1;`";
const ORDER: &str = "the order is `when n < 9 weight 3 do n := n + 1`";
pub const ON_SHAPE: &str = "write `on tick when t > 0 do t := t - 1;`";

impl Failure<'_> {
    pub(super) fn bad_transition(&self) -> Option<(Diagnostic, Recovery)> {
        let skip = |diagnostic| (diagnostic, Recovery::SkipStatement);
        if let Some(diagnostic) = self.foreign_transition() {
            return Some(skip(diagnostic));
        }
        let is_on = self.starts_with("on") && !self.has(Rule::arrow);
        if !is_on && (!self.has(Rule::dash) || self.is_declaration()) {
            return None;
        }
        if self.found_is(Rule::open_brace) && (is_on || self.has(Rule::arrow)) {
            let error = Diagnostic::new(Code::Syntax, self.place(), "updates have no braces around them");
            return Some((error.help("write `do x := 1, y := 2;`"), Recovery::SkipPast(Rule::block_end)));
        }
        self.bad_update().or_else(|| self.bad_clause(is_on)).or_else(|| self.effect_in_arrow()).map(skip)
    }

    /// How to write the weight, or the `all` or `some`, in which a transition went wrong.
    pub(super) fn clause_help(&self) -> Option<&'static str> {
        let start = self.before.iter().rposition(Token::starts_clause)?;
        let has = |word: &str| self.before[start..].iter().any(|token| token.is_word(word));
        if has("weight") && !has("do") && (self.has(Rule::arrow) || self.starts_with("on")) {
            Some("write a whole number, which may read variables, or one decimal such as `0.25`")
        } else if has("do") && has("some") {
            Some("write `do x := some(v in 0..9: v != x)`, or `x := any` for the whole domain")
        } else if has("do") && (has("all") || has("for")) {
            Some("to update a family, write `do all(i in 0..9: q[i] := 0)`")
        } else {
            None
        }
    }

    /// A command of PRISM, an edge of CIF, or an update that stands alone.
    fn foreign_transition(&self) -> Option<Diagnostic> {
        let first = self.all().next()?;
        let (message, help) = if first.kind == Rule::open_bracket {
            (
                "a statement cannot start with `[`",
                "for `[go] n < 9 -> (n' = n + 1);` write `on go when n < 9 do n := n + 1;`",
            )
        } else if first.is_word("edge") && self.before.len() == 1 {
            ("unknown statement `edge`", SHAPE)
        } else if self.found_is(Rule::assign) && !first.is_statement_keyword() && !self.has(Rule::dash) {
            (
                "this update belongs to no transition",
                "separate a transition's updates with commas: `do x := 1, y := 2;`",
            )
        } else {
            return None;
        };
        Some(Diagnostic::new(Code::UnknownStatement, first.span, message).help(help))
    }

    fn bad_update(&self) -> Option<Diagnostic> {
        let (found, last) = (self.found()?, self.before.last()?);
        let start = self.before.iter().rposition(|token| token.is_word("do"))?;
        let error = |message: &str| Diagnostic::new(Code::Syntax, self.place(), message);
        if last.is_word("do") && !found.is_name() {
            return Some(error("expected a variable after `do`").help("write `do x := x + 1, y := 0;`"));
        }
        if !self.expects(Rule::assign) {
            return match found.kind {
                Rule::assign => Some(error("expected `,` between two updates").help("write `do x := 1, y := 2;`")),
                _ if found.is_word("when") => Some(error("`when` comes before `do`").help(SHAPE)),
                _ if found.is_word("weight") => Some(error("`weight` comes before `do`").help(ORDER)),
                _ => None,
            };
        }
        if found.kind == Rule::comma {
            let help = "write `do x := y, y := x;`, in which both read the values from before the step";
            return Some(error("each variable has its own `:=`").help(help));
        }
        let span = self.marks_at_fault()?;
        let written = &self.file.text[span.range()];
        let first = self.before[start..].iter().rposition(|token| token.kind == Rule::comma).unwrap_or(0) + start + 1;
        let place = self.before.get(first)?.span.to(last.span);
        let variable = self.file.text[place.range()].trim_end_matches('\'');
        let error = Diagnostic::new(Code::Syntax, span, format!("{} is not an operator here", code(written)));
        let (replaced, replacement) = match written {
            "=" | "==" | "<-" if variable.len() < place.range().len() => (place.to(span), format!("{variable} :=")),
            "=" | "==" | "<-" => (span, ":=".into()),
            "++" | "--" => (place.to(span), format!("{variable} := {variable} {} 1", &written[1..])),
            "+=" | "-=" | "*=" | "/=" | "%=" | "&=" | "|=" | "^=" | "<<=" | ">>=" => {
                let sign = written.trim_end_matches('=');
                return Some(error.help(format!("write {}", code(format!("{variable} := {variable} {sign} …")))));
            }
            _ => return None,
        };
        Some(
            error
                .help(format!("write {} to give a variable its next value", code(&replacement)))
                .fix(replaced, replacement),
        )
    }

    /// What follows the target state, where `when` or `do` should.
    fn bad_clause(&self, is_on: bool) -> Option<Diagnostic> {
        let found =
            self.found().filter(|found| found.newlines == 0 || self.ahead.len() > 2 && !self.looks_like_statement())?;
        if !self.expects(Rule::semicolon) || self.before.iter().any(|token| token.is_word("do")) {
            return None;
        }
        let is_one_of = |words: &[&str]| words.iter().any(|word| found.is_word(word));
        let error = |message: &str| Diagnostic::new(Code::Syntax, found.span, message);
        let has_guard = self.before.iter().any(|token| token.is_word("when"));
        let has_update =
            self.ahead.iter().take_while(|token| !token.is_word("do")).any(|token| token.kind == Rule::assign);
        let has_weight = self.before.iter().any(|token| token.is_word("weight"));
        if has_weight && found.starts_clause() {
            Some(error("a transition has one `weight`, which comes after its guard").help(ORDER))
        } else if is_one_of(&["prob", "probability", "chance", "rate", "with", "@"]) {
            Some(
                error("a chance is written as a weight")
                    .help("write `weight 3` or `weight 0.25`; weights are relative"),
            )
        } else if has_guard && (found.is_word("when") || found.kind == Rule::comma) {
            Some(error("a transition has one guard").help("join the conditions with `&`").fix(found.span, "&"))
        } else if !has_guard && is_one_of(&["if", "guard", "where", "provided"]) {
            Some(error("a guard starts with `when`").help(SHAPE).fix(found.span, "when"))
        } else if is_one_of(&["then", "set", "assign", "update", "/", ":"]) && has_update {
            Some(error("updates start with `do`").help(if is_on { ON_SHAPE } else { SHAPE }))
        } else if has_update && found.is_name() {
            let before = self.file.span(found.span.start()..found.span.start());
            Some(error("updates start with `do`").help(SHAPE).fix(before, "do "))
        } else if found.is_word("goto") {
            Some(error("`on` stays in its state").help("to change the state, write `source -event-> target;`"))
        } else {
            None
        }
    }

    /// `-go when n < 9->`, `-go [n < 9] / n := 0->` or `-send(n)->`.
    fn effect_in_arrow(&self) -> Option<Diagnostic> {
        let found = self.found().filter(|_| self.expects(Rule::arrow))?;
        let is_effect = |token: &Token| ["when", "if", "weight", "do", "/"].iter().any(|word| token.is_word(word));
        let error = |message: &str| Diagnostic::new(Code::BadArrow, found.span, message);
        if is_effect(found) && self.ahead.get(1).is_some_and(|next| next.kind != Rule::arrow) {
            Some(error("guards, weights and updates stand after the target state").help(SHAPE))
        } else if matches!(found.text, "(" | "!" | "?") && !self.is_spaced(found) {
            let event = self.before.last()?.text;
            let help = format!(
                "write {}, or put a name that has such characters in double quotes",
                code(format!("{event}[…]"))
            );
            Some(error("an event carries a value as an index").help(help))
        } else {
            None
        }
    }

    /// Whether what is ahead could be the next statement, after a missing `;`.
    fn looks_like_statement(&self) -> bool {
        self.ahead[0].is_statement_keyword() || self.ahead.iter().any(|token| token.kind == Rule::arrow)
    }
}
