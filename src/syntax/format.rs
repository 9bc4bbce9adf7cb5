//! The formatter. It changes only white space, the case of keywords and needless `,` and `;`.

use unicode_width::UnicodeWidthStr;

use super::breaks::{Break, breaks, takes_brackets};
use super::grammar::Rule;
use super::pieces::{Piece, pieces};
use crate::diagnostic::Diagnostic;
use crate::source::{SourceFile, Sources};

const WIDTH: usize = 100;
const INDENT: &str = "    ";

#[derive(Debug, thiserror::Error)]
pub enum FormatError {
    #[error("the file has syntax errors")]
    Syntax(Vec<Diagnostic>),
    #[error("formatting would change what the file means, which is a fault in desc; the file is left as it is")]
    MeaningChanged,
}

pub fn format(file: &SourceFile) -> Result<String, FormatError> {
    let before = pieces(file).map_err(FormatError::Syntax)?;
    let text = Printer::default().print(&before);
    let result = Sources::default().add(&file.path, text);
    let after = pieces(&result).map_err(|_| FormatError::MeaningChanged)?;
    let meaning = |piece: &Piece| (piece.rule, piece.text.to_string());
    if !before.iter().map(meaning).eq(after.iter().map(meaning)) {
        return Err(FormatError::MeaningChanged);
    }
    Ok(result.text.clone())
}

/// The same in half the time, without parsing the result, for a caller that loads it anyway.
pub fn lay_out(file: &SourceFile) -> Result<String, FormatError> {
    Ok(Printer::default().print(&pieces(file).map_err(FormatError::Syntax)?))
}

#[derive(Default)]
struct Printer {
    text: String,
    column: usize,
    /// The blocks that are open.
    depth: usize,
    is_in_statement: bool,
    /// Whether the statement has more than one line so far.
    is_wrapped: bool,
    /// Whether a `when` or `do` of the statement has started a line.
    is_under_clause: bool,
}

impl Printer {
    fn print(mut self, pieces: &[Piece]) -> String {
        let breaks = breaks(pieces);
        for (index, piece) in pieces.iter().enumerate() {
            if piece.rule == Rule::block_end {
                self.depth -= 1;
            }
            if index > 0 {
                self.separate(&pieces[index - 1], &pieces[index..], &breaks[index..]);
            }
            self.write(&piece.text);
            if piece.rule == Rule::open_brace {
                self.depth += 1;
            }
            if !piece.is_comment() {
                self.is_in_statement = !matches!(piece.rule, Rule::semicolon | Rule::open_brace | Rule::block_end);
            }
        }
        if self.text.is_empty() { self.text } else { self.text + "\n" }
    }

    /// Writes what goes before the first of the remaining pieces.
    fn separate(&mut self, previous: &Piece, rest: &[Piece], breaks: &[Break]) {
        let piece = &rest[0];
        let is_trailing_comment = piece.is_comment() && piece.newlines == 0 && previous.rule != Rule::line_comment;
        if previous.rule == Rule::block_end && piece.rule == Rule::kw_else || is_trailing_comment {
            self.write(" ");
        } else if !self.is_in_statement {
            if piece.newlines > 1 && previous.rule != Rule::open_brace && piece.rule != Rule::block_end {
                self.text.push('\n');
            }
            self.is_wrapped = false;
            self.is_under_clause = false;
            self.new_line(0);
        } else if previous.rule == Rule::line_comment || self.breaks_before(rest, breaks) {
            self.wrap(piece, breaks[0]);
        } else if is_spaced(previous, piece) {
            self.write(" ");
        }
    }

    /// The author's own break is kept before a clause, and in a table, whose rows mean something.
    fn breaks_before(&self, rest: &[Piece], breaks: &[Break]) -> bool {
        match breaks[0] {
            Break::Statement => true,
            Break::Never => false,
            Break::Clause if rest[0].newlines > 0 || self.is_wrapped => true,
            Break::Entry(_) if rest[0].newlines > 0 => true,
            _ => self.column + unbroken_width(rest, breaks) >= WIDTH,
        }
    }

    fn wrap(&mut self, piece: &Piece, place: Break) {
        self.is_wrapped = true;
        self.is_under_clause |= place == Break::Clause;
        self.new_line(match place {
            Break::Clause => 1,
            Break::Entry(depth) if piece.rule == Rule::close_bracket => depth - 1,
            Break::Entry(depth) => depth,
            _ if self.is_under_clause => 2,
            _ => 1,
        });
    }

    fn new_line(&mut self, extra_indents: usize) {
        self.write("\n");
        self.write(&INDENT.repeat(self.depth + extra_indents));
    }

    fn write(&mut self, text: &str) {
        self.text.push_str(text);
        self.column = text.rsplit_once('\n').map_or(self.column + text.width(), |(_, last)| last.width());
    }
}

fn is_spaced(previous: &Piece, piece: &Piece) -> bool {
    use Rule::{
        arrow, bang, close, close_bracket, colon, comma, dash, dot, dots, negative, open, open_bracket, semicolon,
    };
    match (previous.rule, piece.rule) {
        (_, semicolon | comma) => false,
        _ if previous.is_comment() || piece.is_comment() => true,
        (dash | dots | dot | bang | negative | open | open_bracket, _)
        | (_, arrow | dots | dot | colon | close | close_bracket) => false,
        (before, open | open_bracket) => !takes_brackets(before),
        _ => true,
    }
}

/// The width from the first piece to the next place that is as good for a break. Counting stops past a line's width.
fn unbroken_width(pieces: &[Piece], breaks: &[Break]) -> usize {
    let mut width = pieces[0].text.width();
    for (pair, &place) in pieces.windows(2).zip(&breaks[1..]) {
        if place <= breaks[0] || width > WIDTH {
            break;
        }
        width += usize::from(is_spaced(&pair[0], &pair[1])) + pair[1].text.width();
    }
    width
}
