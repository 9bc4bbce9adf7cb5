//! Mistakes in a check.

use super::failure::Failure;
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic, closest};
use crate::syntax::PROPERTY_KEYWORDS;
use crate::syntax::grammar::Rule;

pub const SHAPE: &str = "a check reads `check [LABEL:] [not] PROPERTY [of SECRET] [against INTRUDER];`";

impl Failure<'_> {
    pub(super) fn bad_check(&self) -> Option<Diagnostic> {
        if !self.starts_with("check") || self.before.iter().any(|token| token.is_word("reachable")) {
            return None;
        }
        let error = |message: &str| Diagnostic::new(Code::BadCheck, self.place(), message);
        if self.expects(Rule::number) {
            let strength = self.before.last()?.text.to_lowercase();
            let message = match self.found() {
                Some(found) if found.kind == Rule::dash => "K cannot be negative".into(),
                Some(found) if found.is_name() && found.newlines == 0 => {
                    format!("K must be a number, not {}", code(found.text))
                }
                _ => "this check does not say what K is".into(),
            };
            let help = format!("write a whole number, as in `K-step {strength} 2`, or `max` to ask for the largest K");
            return Some(error(&message).help(help));
        }
        if self.expects(Rule::kw_weak) {
            let error = error("this check does not say whether it is `weak` or `strong`");
            return Some(match self.found().and_then(|found| closest(found.text, ["weak", "strong"])) {
                Some(strength) => error.suggest(strength),
                None => error.help("write one of them next, as in `K-step strong 2` or `infinite-step weak`"),
            });
        }
        if self.expects(Rule::kw_k_step) || self.expects(Rule::colon) {
            return Some(self.unknown_property());
        }
        let found = self.found().filter(|_| self.expects(Rule::semicolon))?;
        let error = error(&format!("unexpected {} in this check", code(found.text)));
        Some(match closest(found.text, ["opacity", "of", "against"]).filter(|&word| !found.is_word(word)) {
            Some(keyword) => error.suggest(keyword),
            None => error.help(SHAPE),
        })
    }

    fn unknown_property(&self) -> Diagnostic {
        // The grammar fails after the property's first word, which it has tried as a label.
        let start = if self.expects(Rule::kw_k_step) { self.before.len() } else { self.before.len() - 1 };
        let mut words = self.all().skip(start).take_while(|token| token.is_name() || token.kind == Rule::dash);
        let span = words.next().map_or(self.place(), |first| {
            words.fold(first.span, |span, next| if next.span.start() == span.end() { span.to(next.span) } else { span })
        });
        let written = &self.file.text[span.range()];
        let error = match written {
            "" | ";" => Diagnostic::new(Code::BadCheck, span, "this check names no property"),
            _ => Diagnostic::new(Code::BadCheck, span, format!("unknown property {}", code(written))),
        };
        let safety = ["unreachable", "always", "never", "invariant", "deadlock", "nonblocking"];
        if safety.iter().any(|word| written.eq_ignore_ascii_case(word)) {
            return error.help("write `check not reachable CONDITION;`, where the condition may be `deadlock`");
        }
        match closest(written, PROPERTY_KEYWORDS.into_iter().chain(["reachable"])) {
            Some(property) => error.suggest(property),
            None => error.help(
                "write `current-state`, `initial-state`, `K-step weak 2`, `K-step strong 2`, \
                 `infinite-step weak` or `infinite-step strong`",
            ),
        }
    }
}
