//! Operators of other languages.

use super::Failure;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::grammar::Rule;
use crate::wording::code;

impl Failure<'_> {
    pub(super) fn bad_operator(&self) -> Option<Diagnostic> {
        let (found, last) = (self.found()?, self.before.last()?);
        let follows_operand = self.expects(Rule::plus);
        let (span, operator, purpose) = match found.kind {
            Rule::ampersand if last.kind == Rule::ampersand => (last.span.to(found.span), "&", "for \"and\""),
            Rule::pipe if last.kind == Rule::pipe => (last.span.to(found.span), "|", "for \"or\""),
            Rule::word if follows_operand && found.is_word("and") => (found.span, "&", "for \"and\""),
            Rule::word if follows_operand && found.is_word("or") => (found.span, "|", "for \"or\""),
            Rule::equals if self.expects(Rule::assign) => (found.span, ":=", "to give a variable its next value"),
            Rule::equals if follows_operand => (found.span, "==", "to compare"),
            _ => return None,
        };
        Some(self.replace_operator(span, operator, purpose))
    }

    fn replace_operator(&self, span: Span, operator: &str, purpose: &str) -> Diagnostic {
        let message = format!("{} is not an operator here", code(&self.file.text[span.range()]));
        let error = Diagnostic::new(Code::Syntax, span, message);
        error.help(format!("write {} {purpose}", code(operator))).fix(span, operator)
    }
}
