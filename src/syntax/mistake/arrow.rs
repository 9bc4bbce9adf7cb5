//! Mistakes in an arrow.

use super::failure::Failure;
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::grammar::Rule;
use crate::syntax::token::Token;

impl Failure<'_> {
    pub(super) fn bad_arrow(&self) -> Option<Diagnostic> {
        let error = |message: &str| Diagnostic::new(Code::BadArrow, self.place(), message);
        let shape = "a transition reads `source -event-> target;`";
        let last = self.before.last()?;
        let in_arrow = self.before.iter().any(|token| token.kind == Rule::dash);
        let is_after_arrow =
            self.before.iter().skip_while(|token| token.kind != Rule::arrow).skip(2).any(Token::starts_clause);
        if is_after_arrow || self.expects(Rule::close_bracket) || self.expects(Rule::expression) {
            return None;
        }
        if self.is_declaration() {
            if let [.., first, dots, last] = &self.before[..]
                && dots.kind == Rule::dots
                && self.found_is(Rule::dash)
                && let [_, operand, next, ..] = &self.ahead[..]
                && next.kind != Rule::arrow
            {
                let range = code(format!("s[{}..{} - {}]", first.text, last.text, operand.text));
                return Some(error("a range of names is not evaluated").help(format!("write it as an index: {range}")));
            }
            let dash = self.found().filter(|found| found.kind == Rule::dash)?;
            return Some(if self.is_spaced(dash) {
                error("an arrow cannot stand in this statement").help("end the statement before it with `;`")
            } else {
                error("a name cannot hold `-`").help("use `_`, or put the name in double quotes")
            });
        }
        if self.found_is(Rule::arrow) {
            Some(match last.kind {
                Rule::comma => error("expected another event after `,`").help(shape),
                _ => error("this arrow has no event")
                    .help("write `source -event-> target;`, with an unobservable event for a hidden move"),
            })
        } else if self.expects(Rule::arrow)
            && self.ahead.get(1).is_some_and(|next| next.kind == Rule::arrow)
            && self.ahead[0].is_name()
        {
            Some(error("expected `,` between two events").help("write `source -a, b-> target;`"))
        } else if self.expects(Rule::arrow) {
            Some(error(&format!("expected `->` after the event {}", code(last.text))).help(shape))
        } else if last.kind == Rule::arrow {
            Some(error("this arrow has no target state").help(shape))
        } else if last.kind == Rule::dash {
            Some(error("expected an event after `-`").help(shape))
        } else if !in_arrow && self.ahead.get(1).is_some_and(|next| next.kind == Rule::arrow) {
            let event = self.ahead[0].text;
            let help = format!("write {}", code(format!("-{event}->")));
            Some(error(&format!("expected `-` before the event {}", code(event))).help(help))
        } else {
            None
        }
    }
}
