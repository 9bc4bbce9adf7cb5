//! Characters that the language lacks, most of them pasted from a paper or a word processor.

use super::failure::Failure;
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::grammar::Rule;
use crate::syntax::token::Token;

impl Failure<'_> {
    pub(super) fn pasted_character(&self) -> Option<Diagnostic> {
        // A pasted dash inside `K-step` makes the grammar fail at the start of the word.
        let reach = if self.expects(Rule::kw_k_step) { 2 } else { 1 };
        let token = self.ahead.iter().take(reach).find(|token| token.kind == Rule::stray);
        let token = token.or(self.found().filter(|found| self.is_operator_in_name(found)))?;
        let character = token.text.chars().next()?;
        let (help, replacement) = match character {
            '“' | '”' | '„' | '«' | '»' => ("type straight quotes: `\"`", Some("\"")),
            '‘' | '’' | '′' | '´' if !self.is_spaced(token) => ("type a straight `'` for a prime", Some("'")),
            '‘' | '’' | '\'' | '`' => ("names are quoted with straight double quotes: `\"`", None),
            '→' | '⟶' | '⇒' | '➔' | '↦' if self.expects(Rule::arrow) => ("type `->`", Some("->")),
            '→' | '⟶' | '⇒' | '➔' | '↦' => ("type `-event->`, as in `idle -start-> busy;`", None),
            '−' | '–' | '—' | '‐' | '‑' | '\u{ad}' => ("type a plain hyphen: `-`", Some("-")),
            '∞' => ("type `infinite-step weak` or `infinite-step strong`", None),
            '…' => ("type two dots for a range: `..`", Some("..")),
            '∧' => ("type `&`", Some("&")),
            '∨' => ("type `|`", Some("|")),
            '¬' | '~' => ("type `!`", Some("!")),
            '，' | '、' => ("type `,`", Some(",")),
            '；' | '\u{37e}' => ("type `;`", Some(";")),
            _ => ("a name with such characters goes in double quotes, as in `\"x+1\"`", None),
        };
        let message = if character.is_ascii_graphic() {
            format!("unexpected character {}", code(character))
        } else {
            format!("unexpected character {} (U+{:04X})", code(character), character as u32)
        };
        let error = Diagnostic::new(Code::StrayCharacter, token.span, message).help(help);
        Some(match replacement {
            Some(replacement) => error.fix(token.span, replacement),
            None => error,
        })
    }

    /// As in `states x+1;`, where no expression can stand.
    fn is_operator_in_name(&self, token: &Token) -> bool {
        use Rule::{caret, less, percent, plus, shift_left, slash, star};
        matches!(token.kind, plus | star | slash | percent | less | shift_left | caret)
            && !self.expects(Rule::expression)
            && !self.expects(Rule::negative)
            && !self.expects(Rule::assign)
    }
}
