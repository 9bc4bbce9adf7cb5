//! Finds where a statement must end at the latest, before pest sees it.
//!
//! pest copies the whole line into each error and recurses on brackets and `if`, so it is
//! given one statement at a time, and only when the nesting is within the limit.

#[derive(Clone, Copy, Default)]
pub struct Extent {
    /// Just past the next `;`, `{` or `}` outside strings and comments, or the end of the text.
    pub end: usize,
    /// The most brackets and `if`s that are open at once before that.
    pub nesting: usize,
}

pub fn extent(text: &str, start: usize) -> Extent {
    let bytes = text.as_bytes();
    // The depth just inside each open bracket. An `if` adds one until the next comma or closing bracket.
    let mut brackets: Vec<usize> = Vec::new();
    let (mut at, mut depth, mut nesting) = (start, 0, 0);
    while let Some(&byte) = bytes.get(at) {
        at += 1;
        match byte {
            b';' | b'{' | b'}' => break,
            b'(' | b'[' => {
                depth += 1;
                brackets.push(depth);
            }
            b')' | b']' => depth = brackets.pop().map_or(0, |inside| inside - 1),
            b',' => depth = brackets.last().copied().unwrap_or(0),
            b'i' | b'I' if starts_if(bytes, at - 1) => depth += 1,
            b'"' => at = string_end(bytes, at),
            b'/' => at = comment_end(text, at - 1).unwrap_or(at),
            _ => {}
        }
        nesting = nesting.max(depth);
    }
    Extent { end: at, nesting }
}

fn starts_if(bytes: &[u8], start: usize) -> bool {
    let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    matches!(bytes.get(start + 1), Some(b'f' | b'F'))
        && !bytes[..start].last().is_some_and(is_in_word)
        && !bytes.get(start + 2).is_some_and(is_in_word)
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
