//! The formatter. It changes only white space, the case of keywords and idle punctuation.

use unicode_width::UnicodeWidthStr;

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

#[derive(Default)]
struct Printer {
    text: String,
    column: usize,
    /// The blocks that are open.
    depth: usize,
    is_in_statement: bool,
}

impl Printer {
    fn print(mut self, pieces: &[Piece]) -> String {
        for (index, piece) in pieces.iter().enumerate() {
            self.depth -= usize::from(piece.rule == Rule::block_end);
            if let Some(previous) = index.checked_sub(1).map(|before| &pieces[before]) {
                self.separate(previous, &pieces[index..]);
            }
            self.write(&piece.text);
            self.depth += usize::from(piece.rule == Rule::open_brace);
            if !piece.is_comment() {
                self.is_in_statement = !matches!(piece.rule, Rule::semicolon | Rule::open_brace | Rule::block_end);
            }
        }
        if self.text.is_empty() { self.text } else { self.text + "\n" }
    }

    fn separate(&mut self, previous: &Piece, rest: &[Piece]) {
        let piece = &rest[0];
        let is_trailing_comment = piece.is_comment() && piece.newlines == 0 && previous.rule != Rule::line_comment;
        if previous.rule == Rule::block_end && piece.rule == Rule::kw_else {
            self.write(" ");
        } else if !self.is_in_statement && !is_trailing_comment {
            if piece.newlines > 1 && previous.rule != Rule::open_brace && piece.rule != Rule::block_end {
                self.text.push('\n');
            }
            self.new_line();
        } else if previous.rule == Rule::line_comment
            || piece.rule == Rule::line_comment && !is_trailing_comment
            || may_break(previous, piece) && self.column + unbroken_width(rest) >= WIDTH
        {
            self.new_line();
        } else if is_spaced(previous, piece) {
            self.write(" ");
        }
    }

    fn new_line(&mut self) {
        self.write("\n");
        self.write(&INDENT.repeat(self.depth + usize::from(self.is_in_statement)));
    }

    fn write(&mut self, text: &str) {
        self.text.push_str(text);
        self.column = text.rsplit_once('\n').map_or(self.column + text.width(), |(_, last)| last.width());
    }
}

fn is_spaced(previous: &Piece, piece: &Piece) -> bool {
    use Rule::*;
    match (previous.rule, piece.rule) {
        (_, semicolon | comma) => false,
        _ if previous.is_comment() || piece.is_comment() => true,
        (dash | dots | dot | bang | negative | open | open_bracket, _)
        | (_, arrow | dots | dot | colon | close | close_bracket)
        | (name | close_bracket | kw_all | kw_any | kw_count | kw_sum, open | open_bracket) => false,
        _ => true,
    }
}

fn may_break(previous: &Piece, piece: &Piece) -> bool {
    use Rule::{ampersand, comma, dash, kw_do, kw_when, pipe};
    !piece.is_comment() && (previous.rule == comma || matches!(piece.rule, dash | pipe | ampersand | kw_when | kw_do))
}

/// The width from the first piece to the next place where the line may break.
fn unbroken_width(pieces: &[Piece]) -> usize {
    let stays = |pair: &&[Piece]| {
        let ends_line =
            matches!(pair[0].rule, Rule::semicolon | Rule::open_brace) || pair[1].rule == Rule::line_comment;
        !ends_line && !may_break(&pair[0], &pair[1])
    };
    let following = pieces
        .windows(2)
        .take_while(stays)
        .map(|pair| usize::from(is_spaced(&pair[0], &pair[1])) + pair[1].text.width());
    pieces[0].text.width() + following.sum::<usize>()
}
