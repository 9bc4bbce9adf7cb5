//! Small changes to a text that leave its lines tidy.

use std::ops::Range;

use crate::fix::outcome::Edit;
use crate::source::SourceFile;
use crate::syntax::tokens;

const BLANKS: [char; 2] = [' ', '\t'];

/// Sorts the edits, which must not overlap, makes them keep the comments that they cover, and gives the text after them.
pub fn apply(file: &SourceFile, edits: &mut [Edit]) -> String {
    let text = &file.text;
    edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
    let (mut result, mut copied) = (String::new(), 0);
    for edit in edits.iter_mut() {
        // An insertion may point into a line that is removed.
        edit.range = edit.range.start.max(copied)..edit.range.end.max(copied);
        for comment in tokens(file, edit.range.clone()).filter(|token| token.is_comment()) {
            let is_spaced =
                edit.text.ends_with(' ') || edit.text.is_empty() && text[..edit.range.start].ends_with([' ', '\n']);
            let (before, after) =
                (if is_spaced { "" } else { " " }, if comment.text.starts_with("//") { "\n    " } else { " " });
            edit.text.extend([before, comment.text, after]);
        }
        result += &text[copied..edit.range.start];
        result += &edit.text;
        copied = edit.range.end;
    }
    result + &text[copied..]
}

pub fn insertion(offset: usize, text: String) -> Edit {
    Edit { range: offset..offset, text }
}

/// Takes the blanks behind the range along, and its whole line if nothing else is on it.
pub fn removal(text: &str, range: Range<usize>) -> Edit {
    let (before, after) = (text[..range.start].trim_end_matches(BLANKS), text[range.end..].trim_start_matches(BLANKS));
    let end = text.len() - after.len();
    let range = match (before.is_empty() || before.ends_with('\n'), after.starts_with('\n')) {
        (true, true) => before.len()..end + 1,
        (false, true) => before.len()..end,
        (_, false) => range.start..end,
    };
    Edit { range, text: String::new() }
}

/// The end of the line on which a statement ends, if only a comment follows it there.
pub fn line_end(text: &str, statement_end: usize) -> Option<usize> {
    let rest = text[statement_end..].split('\n').next().unwrap_or_default();
    (rest.trim().is_empty() || rest.trim_start().starts_with("//")).then_some(statement_end + rest.len())
}

/// Adds a statement behind another: on a line of its own, unless more statements share that line.
pub fn addition(text: &str, statement_end: usize, statement: &str) -> Edit {
    match line_end(text, statement_end) {
        Some(end) => insertion(end, format!("\n{statement}")),
        None => insertion(statement_end, format!(" {statement}")),
    }
}
