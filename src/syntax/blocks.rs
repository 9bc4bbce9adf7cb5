//! Matches braces, so that every block that starts also ends, whatever the text.

use super::extent::extent;
use super::tree::{Header, Statement, StatementKind};
use crate::base::limits;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

#[derive(Default)]
pub struct Blocks {
    /// Outermost first.
    open: Vec<(BlockKind, Span)>,
    /// Where the last block ended, if `else` may follow it.
    end_of_branch: Option<usize>,
    /// How many blocks are still to be ended for want of a `}`.
    unclosed: usize,
    /// Just past the brace that was last looked ahead to.
    next_brace: usize,
    /// Whether an error has swallowed the rest of the file, and any `}` in it.
    pub is_cut_short: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum BlockKind {
    Automaton,
    /// `if` or `else if`.
    Branch,
    Other,
}

pub enum Balanced {
    Next(Option<Statement>),
    /// A block must end before the statement, which is to be offered again.
    EndFirst {
        end: Statement,
        waiting: Option<Statement>,
    },
}

impl Blocks {
    pub fn is_any_open(&self) -> bool {
        !self.open.is_empty()
    }

    pub fn is_in_automaton(&self) -> bool {
        self.automaton().is_some()
    }

    pub fn is_too_deep(&self) -> bool {
        self.open.len() >= limits::NESTING
    }

    /// Takes note of the next statement, which starts after `previous_end`, or of the end of the text.
    pub fn balance(
        &mut self,
        mut next: Option<Statement>,
        text: &str,
        previous_end: usize,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Balanced {
        if self.unclosed == 0
            && let Some(first) = self.first_unclosed(next.as_ref(), text)
        {
            self.unclosed = self.open.len() - first;
            if !self.is_cut_short {
                diagnostics.push(never_closed(self.open[first], next.as_ref()));
            }
        }
        if self.unclosed > 0
            && let Some((_, span)) = self.open.pop()
        {
            self.unclosed -= 1;
            return Balanced::EndFirst { end: Statement { kind: StatementKind::BlockEnd, span }, waiting: next };
        }
        if let Some(statement) = &mut next {
            self.open_or_close(statement, previous_end, diagnostics);
        }
        Balanced::Next(next)
    }

    fn open_or_close(&mut self, statement: &mut Statement, previous_end: usize, diagnostics: &mut Vec<Diagnostic>) {
        let span = statement.span;
        match &mut statement.kind {
            StatementKind::BlockStart(header) => {
                if matches!(**header, Header::Else(_)) && self.end_of_branch != Some(previous_end) {
                    let error = Diagnostic::new(Code::Syntax, span, "this `else` follows no `if`");
                    diagnostics.push(error.help("write `if C { … } else { … }`, with no `;` after the `}`"));
                    **header = Header::Broken;
                }
                let kind = match **header {
                    Header::Automaton { .. } => BlockKind::Automaton,
                    Header::If(_) | Header::Else(Some(_)) | Header::Broken => BlockKind::Branch,
                    Header::For(_) | Header::Else(None) => BlockKind::Other,
                };
                self.open.push((kind, span));
            }
            StatementKind::BlockEnd => match self.open.pop() {
                Some((kind, _)) => self.end_of_branch = (kind == BlockKind::Branch).then_some(span.end()),
                None => {
                    let error = Diagnostic::new(Code::Syntax, span, "this `}` closes no block");
                    diagnostics.push(error.help("remove it, or open a block with `automaton Name {`"));
                    statement.kind = StatementKind::Empty;
                }
            },
            _ => {}
        }
    }

    /// The outermost open block that the statement shows to lack its `}`.
    fn first_unclosed(&mut self, next: Option<&Statement>, text: &str) -> Option<usize> {
        let Some(statement) = next else { return self.is_any_open().then_some(0) };
        match &statement.kind {
            StatementKind::BlockStart(header) if matches!(**header, Header::Automaton { .. }) => self.automaton(),
            StatementKind::Instance(_) | StatementKind::Check(_) => {
                self.automaton().filter(|_| !self.closes_later(text, statement.span.end()))
            }
            _ => None,
        }
    }

    fn automaton(&self) -> Option<usize> {
        self.open.iter().position(|&(kind, _)| kind == BlockKind::Automaton)
    }

    /// Whether the next brace is a closing one. Its place is kept, so that the text up to it is scanned only once.
    fn closes_later(&mut self, text: &str, offset: usize) -> bool {
        while self.next_brace <= offset || self.next_brace < text.len() && text[..self.next_brace].ends_with(';') {
            let from = self.next_brace.max(offset);
            if from == text.len() {
                return false;
            }
            self.next_brace = extent(text, from).end;
        }
        text[..self.next_brace].ends_with('}')
    }
}

fn never_closed((kind, start): (BlockKind, Span), next: Option<&Statement>) -> Diagnostic {
    let block = if kind == BlockKind::Automaton { "automaton's block" } else { "block" };
    let error = Diagnostic::new(Code::Unclosed, start, format!("this {block} is never closed"))
        .help("add `}` after its last statement");
    match next {
        Some(next) => error.also(next.span, "this belongs outside it"),
        None => error,
    }
}
