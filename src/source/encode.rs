//! Turns a changed text into bytes that differ from the file's only where the text does.

use similar::DiffTag;

use super::decode::{Charset, DOS_END, OTHER_LINE_ENDS, decode, to_unicode};
use super::file::SourceFile;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("it is in {0}, in which the changed text cannot be saved faithfully")]
pub struct Unencodable(&'static str);

impl SourceFile {
    /// The bytes that can take this file's place: with its encoding, its byte-order mark, and each line's own end.
    pub fn encoded(&self, text: &str) -> Result<Vec<u8>, Unencodable> {
        let Some(original) = &self.original else { return Ok(text.into()) };
        let (old, charset, _) = to_unicode(original).expect("these bytes were decoded before");
        let unmarked = charset.encode(&old).filter(|bytes| original.ends_with(bytes));
        let mark = &original[..original.len() - unmarked.ok_or(Unencodable(charset.name()))?.len()];

        let mut new = String::with_capacity(text.len());
        for (line, end) in text.split_inclusive('\n').zip(self.line_ends_for(text, &line_ends(&old))) {
            match line.strip_suffix('\n') {
                Some(content) => new.extend([content, end]),
                None => new.push_str(line),
            }
        }
        if old.ends_with(DOS_END) {
            new.push(DOS_END);
        }
        let bytes = charset.encode(&new).map(|bytes| [mark, &bytes].concat());
        // An encoding that is only guessed could be guessed otherwise after the change.
        let is_faithful = |bytes: &Vec<u8>| decode(bytes.clone()).is_ok_and(|decoded| decoded.text == text);
        bytes.filter(is_faithful).ok_or(Unencodable(charset.name()))
    }

    /// A line that stays or is changed keeps its end, and an added one takes that of the line before it.
    fn line_ends_for<'a>(&self, text: &str, old_ends: &[&'a str]) -> Vec<&'a str> {
        let end_of = |line: usize| old_ends.get(line).or(old_ends.last()).copied().unwrap_or("\n");
        if old_ends.iter().all(|&end| end == end_of(0)) {
            return vec![end_of(0); text.split_inclusive('\n').count()];
        }
        let mut ends = Vec::new();
        for (tag, old, new) in self.diff(text).ops().iter().map(|change| change.as_tag_tuple()) {
            let last = if tag == DiffTag::Insert { old.start.saturating_sub(1) } else { old.end - 1 };
            ends.extend((old.start..).take(new.len()).map(|line| end_of(line.min(last))));
        }
        ends
    }
}

/// Those that decoding turns into `\n`, in order.
fn line_ends(text: &str) -> Vec<&str> {
    if !text.contains(['\r', '\n']) {
        return text.matches(OTHER_LINE_ENDS).collect();
    }
    let mut ends = Vec::new();
    for (offset, end) in text.match_indices(['\r', '\n']) {
        if text[offset..].starts_with("\r\n") {
            ends.push("\r\n");
        } else if end == "\r" || !text[..offset].ends_with('\r') {
            ends.push(end);
        }
    }
    ends
}

impl Charset {
    /// `None` if it lacks one of the characters.
    fn encode(self, text: &str) -> Option<Vec<u8>> {
        let (units, characters) = (text.encode_utf16(), text.chars().map(u32::from));
        Some(match self {
            Self::Utf32Le => characters.flat_map(u32::to_le_bytes).collect(),
            Self::Utf32Be => characters.flat_map(u32::to_be_bytes).collect(),
            Self::Standard(encoding) if encoding == encoding_rs::UTF_16LE => units.flat_map(u16::to_le_bytes).collect(),
            Self::Standard(encoding) if encoding == encoding_rs::UTF_16BE => units.flat_map(u16::to_be_bytes).collect(),
            Self::Standard(encoding) => match encoding.encode(text) {
                (bytes, _, false) => bytes.into(),
                (_, _, true) => return None,
            },
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::Sources;

    fn changed(bytes: &[u8], text: &str) -> Result<Vec<u8>, Unencodable> {
        Sources::default().add_decoded("".as_ref(), decode(bytes.into()).unwrap()).encoded(text)
    }

    #[test]
    fn the_encoding_and_its_mark_stay() {
        use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
        let (old, new) = ("// Das Büro ist geheim.\n", "// Das Büro ist geheim.\nunobservable öffnen;\n");
        let marked =
            [UTF_8, UTF_16LE, UTF_16BE].map(Charset::Standard).into_iter().chain([Charset::Utf32Le, Charset::Utf32Be]);
        let unmarked = [UTF_8, UTF_16LE, WINDOWS_1252].map(|encoding| (Charset::Standard(encoding), ""));
        for (charset, mark) in marked.map(|charset| (charset, "\u{feff}")).chain(unmarked) {
            let saved = |text: &str| charset.encode(&format!("{mark}{text}")).unwrap();
            assert_eq!(changed(&saved(old), new), Ok(saved(new)), "{}", charset.name());
        }
    }

    #[test]
    fn each_line_keeps_its_end() {
        for (old, new, expected) in [
            ("a\r\nb\r\n", "a\nx\nb\n", "a\r\nx\r\nb\r\n"),
            ("a\rb", "a\nb\nx", "a\rb\rx"),
            ("a\u{2028}b\u{2028}", "x\na\nb\n", "x\u{2028}a\u{2028}b\u{2028}"),
            ("a\r\nb\nc\rd\r\n\x1a", "a\nx\nb\nC\nd\n", "a\r\nx\r\nb\nC\rd\r\n\x1a"),
            ("a\r\nb\nc\r\n", "b\nc\n", "b\nc\r\n"),
        ] {
            assert_eq!(changed(old.as_bytes(), new), Ok(expected.into()), "{old:?}");
        }
    }

    #[test]
    fn a_character_that_the_encoding_lacks_is_refused() {
        assert_eq!(changed(b"// Das B\xfcro ist geheim.\n", "// Büro 金\n"), Err(Unencodable("windows-1252")));
    }
}
