//! Walks the nested sections of a `.gen` file.

use super::lexer::Lexer;
use super::token::{Tag, Token};
use crate::base::wording::code;
use crate::formats::refusal::{Result, Unsupported, malformed};
use crate::formats::setting::Expense;
use crate::formats::xml::Value;
use crate::source::{SourceFile, Span};

pub struct Sections<'a> {
    pub lexer: Lexer<'a>,
    pub expense: Expense<'a>,
    /// What the sections that were skipped would have changed.
    pub unsupported: Unsupported,
}

impl<'a> Sections<'a> {
    pub fn new(file: &'a SourceFile, expense: Expense<'a>) -> Self {
        Self { lexer: Lexer::new(file), expense, unsupported: Unsupported::default() }
    }

    /// The next token of a section, or `None` at its end.
    pub fn within(&mut self, tag: Tag) -> Result<Option<(Token<'a>, Span)>> {
        self.expense.add(1)?;
        match self.lexer.next()? {
            (Token::Close(closed), _) if closed == tag.name => Ok(None),
            (Token::Close(_) | Token::End, span) => {
                let message = format!("{} is never closed", code(format!("<{}>", tag.name)));
                let help = format!("end it with {}", code(format!("</{}>", tag.name)));
                Err(malformed(tag.span, message, help).also(span, "still open here"))
            }
            token => Ok(Some(token)),
        }
    }

    /// Passes over the rest of a section, noting what in it must not be ignored.
    pub fn skip(&mut self, tag: Tag<'a>) -> Result<()> {
        let mut open = vec![tag];
        while let Some(&innermost) = open.last() {
            let Some((token, _)) = self.within(innermost)? else {
                open.pop();
                continue;
            };
            if let Some(kind) = behaviour_in(innermost.name) {
                self.unsupported.add(kind, innermost.span);
            }
            if let Token::Open(inner) = token {
                open.push(inner);
            }
        }
        Ok(())
    }

    /// Reads a flag such as `<Initial/>`, which `value="false"` turns off.
    pub fn flag(&mut self, tag: Tag<'a>) -> Result<bool> {
        self.skip(tag)?;
        match self.lexer.attribute(tag, "value") {
            Some(value) => Value { text: &value.text, span: value.span }.truth("value"),
            None => Ok(true),
        }
    }
}

/// The kind of feature that a section stands for, if it changes what the automaton can do.
fn behaviour_in(section: &str) -> Option<&'static str> {
    match section {
        "Clocks" | "Resets" => Some("clocks"),
        "Guard" => Some("guards"),
        "Invariant" => Some("invariants"),
        "Stack" | "StackSymbols" | "StackBottom" | "PopPush" => Some("stacks"),
        _ => None,
    }
}
