//! Expressions as C, Python, PRISM, CIF or a paper would write them.

use super::failure::Failure;
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::grammar::Rule;

const QUANTIFIERS: &str = "write `all(i in 0..N - 1: C)`, and likewise `any`, `count` and `sum`";
const CHOICE: &str = "write `if C then A else B`";

impl Failure<'_> {
    pub(super) fn bad_expression(&self) -> Option<Diagnostic> {
        if !self.follows_operand() && !self.expects_operand() {
            return None;
        }
        self.foreign_form().or_else(|| self.unbalanced()).or_else(|| self.foreign_operator())
    }

    fn foreign_operator(&self) -> Option<Diagnostic> {
        let (found, last) = (self.found()?, self.before.last()?);
        let span = match found.kind {
            Rule::word if last.is_word("not") => last.span,
            Rule::word => found.span,
            _ => self.marks_at_fault()?,
        };
        let written = &self.file.text[span.range()];
        let error = Diagnostic::new(Code::Syntax, span, format!("{} is not an operator here", code(written)));
        let is_declaration = self.starts_with("var") && !self.has(Rule::equals);
        let (operator, purpose) = match written.to_lowercase().as_str() {
            "&&" | "and" | "/\\" => ("&", "for \"and\""),
            "||" | "or" | "\\/" => ("|", "for \"or\""),
            "not" => ("!", "for \"not\""),
            "=" | "===" | "is" if !is_declaration => ("==", "to compare"),
            "<>" | "/=" | "~=" | "!==" | "≠" => ("!=", "for \"differs from\""),
            "=<" | "≤" => ("<=", "for \"at most\""),
            "≥" => (">=", "for \"at least\""),
            "<=>" | "<->" | "iff" | "⇔" => ("==", "for \"if and only if\""),
            "xor" | "⊕" => return Some(error.help("write `^` between numbers, and `!=` between conditions")),
            "mod" => ("%", "for the remainder"),
            "div" => ("/", "to divide, which rounds down"),
            "×" | "·" => ("*", "to multiply"),
            "..." | "..=" | "to" => ("..", "for a range, which includes both its ends"),
            other => return Some(error.help(missing_operator(other)?)),
        };
        Some(error.help(format!("write {} {purpose}", code(operator))).fix(span, operator))
    }

    /// Python's `A if C else B` and `all(C for i in D)`, `forall i in D: C`, and an `if` that lacks a word.
    fn foreign_form(&self) -> Option<Diagnostic> {
        let (found, last) = (self.found()?, self.before.last()?);
        let is_quantifier = |word: &str| ["forall", "exists"].contains(&word.to_lowercase().as_str());
        let (message, help) = if self.before.iter().any(|token| is_quantifier(token.text)) {
            ("`forall` and `exists` are called `all` and `any` here", QUANTIFIERS)
        } else if found.is_word("for") && self.expects(Rule::close) {
            ("the index comes first here", QUANTIFIERS)
        } else if found.is_word("if") && found.newlines == 0 && self.ahead.iter().any(|token| token.is_word("else")) {
            ("the condition comes first here", CHOICE)
        } else if self.expects(Rule::kw_then) {
            ("expected `then` after the condition", CHOICE)
        } else if self.expects(Rule::kw_else) {
            ("this `if` has no `else`", "write `if C then A else B`; to keep a value, name its variable after `else`")
        } else if found.kind == Rule::comma && self.expects(Rule::close_bracket) {
            ("each index has its own brackets", "write `name[i][j]`")
        } else if found.kind == Rule::open_bracket && matches!(last.kind, Rule::close | Rule::close_bracket) {
            (
                "only a name can be indexed",
                "give a table a name, as in `const power = [1, 2, 4];`, and write `power[i]`",
            )
        } else if found.kind == Rule::star && last.kind == Rule::assign {
            ("`*` is not a value", "write `any` for a value that is chosen freely")
        } else {
            return None;
        };
        Some(Diagnostic::new(Code::Syntax, self.place(), message).help(help))
    }

    fn unbalanced(&self) -> Option<Diagnostic> {
        let found = self.found().filter(|_| self.follows_operand())?;
        let ends_statement = matches!(found.kind, Rule::semicolon | Rule::open_brace);
        match self.open_bracket() {
            Some(open) if ends_statement || found.kind == Rule::arrow && open.kind == Rule::open_bracket => {
                let closing = code(if open.kind == Rule::open { ")" } else { "]" });
                let error =
                    Diagnostic::new(Code::Unclosed, open.span, format!("this {} is never closed", code(open.text)));
                Some(error.also(found.span, format!("expected {closing} before this")).help(format!("add {closing}")))
            }
            None if matches!(found.kind, Rule::close | Rule::close_bracket) => {
                let error =
                    Diagnostic::new(Code::Syntax, found.span, format!("this {} closes nothing", code(found.text)));
                Some(error.help("remove it, or add the one that opens it"))
            }
            _ => None,
        }
    }

    /// The operator characters that touch the place of failure: all of `<=>`, where it is at `>`.
    pub(super) fn marks_at_fault(&self) -> Option<Span> {
        let is_mark = |character: char| "=<>!&|+-*/\\^%~?.≠≤≥⇔⇒×·".contains(character);
        let (text, at) = (&self.file.text, self.found()?.span.start());
        let (start, end) =
            (text[..at].trim_end_matches(is_mark).len(), text.len() - text[at..].trim_start_matches(is_mark).len());
        // In `a &&!b` and `a =-1`, the last mark belongs to the operand.
        let marks = &text[start..end];
        let own = if marks.len() > 1 && !marks.ends_with("--") && marks != "<-" {
            marks.trim_end_matches(['!', '-'])
        } else {
            marks
        };
        (end > at && !own.is_empty()).then(|| self.file.span(start..start + own.len()))
    }
}

/// What to write for an operator that has no counterpart.
fn missing_operator(operator: &str) -> Option<&'static str> {
    Some(match operator {
        "=>" => "write `!a | b` for \"a implies b\", or `>=` for \"at least\"",
        "->" | "==>" | "⇒" | "implies" => "write `!a | b` for \"a implies b\"",
        "**" => "write `pow(a, b)`",
        "?" => CHOICE,
        "in" => "write `low <= n & n <= high`",
        _ => return None,
    })
}
