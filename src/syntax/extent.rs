//! Finds where a statement must end at the latest, before pest sees it.
//!
//! pest copies the whole line into each error and recurses on parentheses, so it is given one
//! statement at a time, and only when the nesting is within the limit.

#[derive(Clone, Copy, Default)]
pub struct Extent {
    /// Just past the next `;`, `{` or `}` outside strings and comments, or the end of the text.
    pub end: usize,
    pub nesting: usize,
}

pub fn extent(text: &str, start: usize) -> Extent {
    let bytes = text.as_bytes();
    let (mut at, mut depth, mut nesting) = (start, 0usize, 0);
    while let Some(&byte) = bytes.get(at) {
        at += 1;
        match byte {
            b';' | b'{' | b'}' => break,
            b'(' => {
                depth += 1;
                nesting = nesting.max(depth);
            }
            b')' => depth = depth.saturating_sub(1),
            b'"' => at = string_end(bytes, at),
            b'/' => at = comment_end(text, at - 1).unwrap_or(at),
            _ => {}
        }
    }
    Extent { end: at, nesting }
}

fn string_end(bytes: &[u8], mut at: usize) -> usize {
    loop {
        match bytes[at..] {
            [] | [b'\n', ..] => return at,
            [b'"', ..] => return at + 1,
            [b'\\', b'"' | b'\\', ..] => at += 2,
            _ => at += 1,
        }
    }
}

/// The end of the comment that starts here, if one does.
pub fn comment_end(text: &str, start: usize) -> Option<usize> {
    let length = match text.as_bytes()[start..] {
        [b'/', b'/', ..] => text[start..].find(['\n', '\r', '\u{85}', '\u{2028}', '\u{2029}']),
        [b'/', b'*', ..] => text[start + 2..].find("*/").map(|inner| inner + 4),
        _ => return None,
    };
    Some(length.map_or(text.len(), |length| start + length))
}
