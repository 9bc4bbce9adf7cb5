//! Hands out a file's statements one by one, and gets past those that do not parse.

use pest::Parser as _;
use pest::error::{ErrorVariant, InputLocation};

use super::blocks::{Balanced, Blocks};
use super::builder::Builder;
use super::extent::{Extent, extent};
use super::grammar::{Grammar, Rule};
use super::mistake::{self, Failure, Recovery};
use super::name::Name;
use super::shortcut;
use super::token::{Token, tokens};
use super::tree::{Header, Item, List, Statement, StatementKind};
use crate::base::limits;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{SourceFile, Span};

/// The bytes of a statement that pest is given at first. See [`Parser::by_grammar`].
const FIRST_WINDOW: usize = 1024;

pub struct Parser<'a> {
    file: &'a SourceFile,
    offset: usize,
    /// Kept between statements: where many lines lack their `;`, they all share one extent.
    extent: Extent,
    blocks: Blocks,
    /// Statements that have been read and wait for another to go first. The next is last.
    waiting: Vec<Statement>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Iterator for Parser<'_> {
    type Item = Statement;

    #[inline]
    fn next(&mut self) -> Option<Statement> {
        if self.waiting.is_empty()
            && let Some(statement) = shortcut::statement(self.file, self.offset)
        {
            self.offset = statement.span.end();
            return Some(statement);
        }
        self.next_in_balance()
    }
}

impl<'a> Parser<'a> {
    pub fn new(file: &'a SourceFile) -> Self {
        let (extent, blocks) = (Extent::default(), Blocks::default());
        Self { file, offset: 0, extent, blocks, waiting: Vec::new(), diagnostics: Vec::new() }
    }

    /// The next statement, if it is plainly one transition: its source, event and target. This spares
    /// a large file the making of a [`Statement`] for each.
    #[inline(always)]
    pub fn next_transition(&mut self) -> Option<[Name; 3]> {
        if !self.waiting.is_empty() {
            return None;
        }
        let (names, end) = shortcut::transition(self.file, self.offset)?;
        self.offset = end;
        Some(names)
    }

    /// Where the last statement ended.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// Passes over transitions that have been read by [`shortcut::transition`].
    pub fn skip_transitions_to(&mut self, offset: usize) {
        self.offset = offset;
    }

    /// From a block's header to its end. One that is still being typed has no `}`, and takes the rest of the file.
    pub fn block_extent(&self, header: Span, end: Span) -> Span {
        let is_closed = &self.file.text[end.range()] == "}";
        self.file.span(header.start()..if is_closed { end.end() } else { self.file.text.len() })
    }

    fn next_in_balance(&mut self) -> Option<Statement> {
        let previous_end = self.offset;
        let mut next = self.waiting.pop().or_else(|| self.by_grammar());
        if let Some(Statement { kind: StatementKind::BlockStart(_), span }) = next
            && self.blocks.is_too_deep()
        {
            let message = format!("blocks are nested deeper than the limit of {}", limits::NESTING);
            let help = "one `for` takes any number of indices, and `else if` does not nest";
            self.diagnostics.push(Diagnostic::new(Code::TooLarge, span, message).help(help));
            (self.offset, self.blocks.is_cut_short) = (self.file.text.len(), true);
            next = Some(Statement { kind: StatementKind::Garbled, span });
        }
        match self.blocks.balance(next, &self.file.text, previous_end, &mut self.diagnostics) {
            Balanced::Next(next) => next,
            Balanced::EndFirst { end, waiting } => {
                self.waiting.extend(waiting);
                Some(end)
            }
        }
    }

    fn by_grammar(&mut self) -> Option<Statement> {
        if self.offset >= self.extent.end {
            self.extent = extent(&self.file.text, self.offset);
        }
        if self.extent.nesting > limits::NESTING {
            return self.too_deep();
        }
        // pest scans all that it was given to report an error. Where `;` is missing throughout, that
        // would be the rest of the file each time, so it gets only as much as it turns out to need.
        let (text, mut window) = (&self.file.text, FIRST_WINDOW);
        loop {
            let end = self.extent.end.min(text.floor_char_boundary(self.offset + window));
            let error = match Grammar::parse(Rule::statement, &text[self.offset..end]) {
                Ok(pairs) => {
                    let statement = self.builder().statement(pairs);
                    self.offset = statement.span.end();
                    return Some(statement);
                }
                Err(error) => error,
            };
            let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
            let mut ahead = self.code(self.extent.end).skip_while(|token| token.span.end() <= self.offset + at);
            if end == self.extent.end || ahead.nth(Failure::LOOKAHEAD).is_some_and(|token| token.span.end() < end) {
                let expected = match error.variant {
                    ErrorVariant::ParsingError { positives, .. } => positives,
                    ErrorVariant::CustomError { .. } => Vec::new(),
                };
                return self.recover(self.offset + at, expected);
            }
            window *= 16;
        }
    }

    fn too_deep(&mut self) -> Option<Statement> {
        let first = self.code(self.extent.end).next()?;
        let message = format!("parentheses, brackets or `if` are nested deeper than the limit of {}", limits::NESTING);
        let help = "`&` and `|` take any number of operands without parentheses, and a table replaces many an `if`";
        self.diagnostics.push(Diagnostic::new(Code::TooLarge, first.span, message).help(help));
        // The statement may be huge, so it is not searched for names that it was meant to declare.
        let (text, span) = (&self.file.text[..self.extent.end], first.span);
        let garbled = Statement { kind: StatementKind::Garbled, span };
        self.offset = text.len() - usize::from(text.ends_with('}'));
        if !text.ends_with('{') {
            return Some(garbled);
        }
        self.waiting.push(garbled);
        Some(Statement { kind: StatementKind::BlockStart(Header::Broken.into()), span })
    }

    fn recover(&mut self, at: usize, expected: Vec<Rule>) -> Option<Statement> {
        let mut code = self.code(self.extent.end).peekable();
        let first = *code.peek()?;
        let before: Vec<Token> = std::iter::from_fn(|| code.next_if(|token| token.span.end() <= at)).collect();
        let ahead = code.take(Failure::LOOKAHEAD).collect();
        let (diagnostic, recovery) = mistake::explain(&Failure { file: self.file, before, ahead, expected });
        self.diagnostics.push(diagnostic);
        let end = match recovery {
            Recovery::KeepUpTo(end) => return Some(self.unterminated(first, end)),
            Recovery::SkipLine(from) => {
                self.file.text[from..].find('\n').map_or(self.file.text.len(), |end| from + end)
            }
            Recovery::SkipStatement => {
                let closes_block = self.file.text[..self.extent.end].ends_with('}') && first.kind != Rule::block_end;
                self.extent.end - usize::from(closes_block && self.blocks.is_any_open())
            }
            Recovery::SkipPast(kind) => {
                let mark = self.code(self.file.text.len()).find(|token| token.kind == kind);
                mark.map_or(self.file.text.len(), |token| token.span.end())
            }
            Recovery::SkipFile => {
                (self.offset, self.blocks.is_cut_short) = (self.file.text.len(), true);
                return Some(Statement { kind: StatementKind::Garbled, span: first.span });
            }
        };
        if end > self.extent.end {
            // The next statement then finds its own extent.
            self.extent.end = 0;
        }
        Some(self.broken(first, end))
    }

    fn unterminated(&mut self, first: Token, end: usize) -> Statement {
        let text = &self.file.text;
        let Ok(pairs) = Grammar::parse(Rule::unterminated, &text[self.offset..end]) else {
            return self.broken(first, end);
        };
        self.offset = end;
        self.builder().statement(pairs)
    }

    /// What stands in for the text up to `end`, which did not parse. It tells `lower` which names the text may have
    /// been meant to declare, so that their later uses are not reported too: none for a transition or a check
    /// (`Empty`), those that can be read in it (`Broken`), or any at all (`Garbled`).
    fn broken(&mut self, first: Token, end: usize) -> Statement {
        let skipped: Vec<Token> = self.code(end).collect();
        let span = self.file.span(first.span.start()..end);
        self.offset = end;
        let is_transition = !first.is_statement_keyword() && skipped.iter().any(|token| token.kind == Rule::arrow);
        if is_transition || first.is_word("check") || first.text == "#" {
            return Statement { kind: StatementKind::Empty, span };
        }
        if skipped.last().is_some_and(|last| last.kind == Rule::open_brace) {
            // The block is still a block, or its statements would land in the one around it.
            let is_automaton = !self.blocks.is_in_automaton() && !first.starts_loop_or_choice();
            let name = skipped.iter().skip(1).find(|token| token.is_name()).unwrap_or(&first).name().into();
            let header = if is_automaton {
                Header::Automaton { name, parameters: List::new(), is_monitor: false }
            } else {
                Header::Broken
            };
            self.waiting.push(Statement { kind: StatementKind::Garbled, span });
            return Statement { kind: StatementKind::BlockStart(header.into()), span };
        }
        let is_readable = |token: &Token| !matches!(token.kind, Rule::stray | Rule::open_string);
        let declares = ["states", "events", "automaton", "monitor"].iter().any(|keyword| first.is_word(keyword));
        if declares && !skipped.iter().all(is_readable) || first.is_word("import") {
            return Statement { kind: StatementKind::Garbled, span };
        }
        let is_range = |three: &&[Token]| three[1].kind == Rule::dots && three[0].is_name() && three[2].is_name();
        let ranges = skipped.windows(3).filter(is_range).map(|three| Item::Range(three[0].name(), three[2].name()));
        let names = skipped.iter().filter(|token| token.is_name()).map(|token| Item::Name(token.name()));
        Statement { kind: StatementKind::Broken { names: names.chain(ranges).collect() }, span }
    }

    /// The tokens from here to `end`, without comments.
    fn code(&self, end: usize) -> impl Iterator<Item = Token<'a>> + use<'a> {
        let mut newlines = 0;
        tokens(self.file, self.offset..end).filter_map(move |token| {
            newlines += token.newlines;
            (!token.is_comment()).then(|| Token { newlines: std::mem::take(&mut newlines), ..token })
        })
    }

    fn builder(&mut self) -> Builder<'_> {
        Builder { file: self.file, diagnostics: &mut self.diagnostics }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::Sources;

    #[test]
    fn the_shortcut_agrees_with_the_grammar() {
        const NOISE: [&str; 16] =
            ["", " ", "\n", "\t", "-", ">", ",", ";", "'", "ä", "\"", "\\", "..", "//", "x", "\u{a0}"];
        let mut random = fastrand::Rng::with_seed(1);
        let mut accepted = 0;
        for _ in 0..20_000 {
            let samples = [
                "a -e-> b;",
                "\"x y\"-0->_;",
                "States a, \"b\", c;",
                "initial -states-> events;",
                "events a;",
                "secret if, 2;",
            ];
            let mut text = String::from(samples[random.usize(..samples.len())]);
            for _ in 0..random.usize(..3) {
                text.insert_str(
                    text.floor_char_boundary(random.usize(..text.len())),
                    NOISE[random.usize(..NOISE.len())],
                );
            }
            let file = Sources::default().add("test.des".as_ref(), text);
            if let Some(statement) = shortcut::statement(&file, 0) {
                let mut parser = Parser::new(&file);
                assert_eq!(parser.by_grammar(), Some(statement), "{}", file.text);
                assert!(parser.diagnostics.is_empty(), "{}", file.text);
                accepted += 1;
            }
        }
        assert!(accepted > 5_000);
    }
}
