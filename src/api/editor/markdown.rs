//! The only Markdown used is code spans and lists, so the same text serves as plain text.

use crate::base::wording::clip;
use crate::source::spelled;

const LONGEST_QUOTE: usize = 200;

pub fn name(text: &str) -> String {
    verbatim(&clip(&spelled(text), LONGEST_QUOTE))
}

/// Source text on one line.
pub fn quote(text: &str) -> String {
    verbatim(&clip(text, LONGEST_QUOTE).split_whitespace().collect::<Vec<_>>().join(" "))
}

/// A code span that no text can break out of.
pub fn verbatim(text: &str) -> String {
    let longest = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let (fence, space) = ("`".repeat(longest + 1), if longest > 0 { " " } else { "" });
    format!("{fence}{space}{text}{space}{fence}")
}
