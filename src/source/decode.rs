//! Turns the bytes of a file, however it was saved, into text whose lines end in `\n`.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{GBK, UTF_8, UTF_16BE, UTF_16LE};

pub struct Decoded {
    pub text: String,
    pub encoding: Encoding,
    /// The file's bytes, if they are not just the text's.
    pub(super) original: Option<Vec<u8>>,
    pub(super) has_crlf: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Charset {
    Standard(&'static encoding_rs::Encoding),
    Utf32Le,
    Utf32Be,
}

impl Charset {
    pub fn name(self) -> &'static str {
        match self {
            Self::Standard(encoding) => encoding.name(),
            Self::Utf32Le | Self::Utf32Be => "UTF-32",
        }
    }
}

/// DOS editors close a file with Ctrl-Z.
pub(super) const DOS_END: char = '\x1a';

/// These end lines only in a file that has neither CR nor LF.
pub(super) const OTHER_LINE_ENDS: [char; 3] = ['\u{85}', '\u{2028}', '\u{2029}'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// Valid UTF-8, or marked by a byte-order mark or an XML declaration.
    Known,
    /// Nothing says how the file was saved; this is the name of our guess.
    Guessed(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NotText {
    #[error("this is a binary file, not text")]
    Binary,
    #[error("this file is marked as {0}, but holds bytes that are not")]
    Damaged(&'static str),
}

pub fn decode(bytes: Vec<u8>) -> Result<Decoded, NotText> {
    let (mut text, _, encoding) = to_unicode(&bytes)?;
    if memchr::memchr(0, text.as_bytes()).is_some() {
        return Err(NotText::Binary);
    }
    if text.ends_with(DOS_END) {
        text.to_mut().pop();
    }
    let mut has_crlf = false;
    if memchr::memchr(b'\r', text.as_bytes()).is_some() {
        has_crlf = text.contains("\r\n");
        text = text.replace("\r\n", "\n").replace('\r', "\n").into();
    } else if memchr::memchr(b'\n', text.as_bytes()).is_none() {
        text = text.replace(OTHER_LINE_ENDS, "\n").into();
    }
    let (text, original) = match text {
        Cow::Borrowed(text) if text.len() == bytes.len() => {
            (String::from_utf8(bytes).expect("the text is these very bytes"), None)
        }
        text => (text.into_owned(), Some(bytes)),
    };
    Ok(Decoded { text, encoding, original, has_crlf })
}

/// The text without its byte-order mark, and with its own line ends.
pub(super) fn to_unicode(bytes: &[u8]) -> Result<(Cow<'_, str>, Charset, Encoding), NotText> {
    let strictly = |encoding: &'static encoding_rs::Encoding, bytes, certainty| {
        let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
        Ok((text.ok_or(NotText::Damaged(encoding.name()))?, Charset::Standard(encoding), certainty))
    };
    match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => {
            return Ok((utf32(rest, u32::from_le_bytes)?, Charset::Utf32Le, Encoding::Known));
        }
        [0, 0, 0xfe, 0xff, rest @ ..] => {
            return Ok((utf32(rest, u32::from_be_bytes)?, Charset::Utf32Be, Encoding::Known));
        }
        _ => {}
    }
    if let Some((encoding, mark)) = encoding_rs::Encoding::for_bom(bytes) {
        return strictly(encoding, &bytes[mark..], Encoding::Known);
    }
    if let Some(encoding) = unmarked_utf16(bytes) {
        return strictly(encoding, bytes, Encoding::Guessed(encoding.name())).map_err(|_| NotText::Binary);
    }
    // Valid UTF-8 wins over a declaration: libFAUDES declares ISO-8859-1 whatever it was given.
    for encoding in [UTF_8].into_iter().chain(declared_in_xml(bytes)) {
        if let Ok(decoded) = strictly(encoding, bytes, Encoding::Known) {
            return Ok(decoded);
        }
    }
    let guess = guess_legacy(bytes);
    Ok((guess.decode_without_bom_handling(bytes).0, Charset::Standard(guess), Encoding::Guessed(guess.name())))
}

/// The likeliest of the encodings that came before Unicode.
fn guess_legacy(bytes: &[u8]) -> &'static encoding_rs::Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    let guess = detector.guess(None, Utf8Detection::Deny);
    // A model has few words, often too few for the detector to know Chinese. Two Chinese characters are four bytes in a
    // row that are not ASCII. An alphabet would spell a word with such bytes, so symbols among them show a wrong guess.
    let is_word = |run| guess.decode_without_bom_handling(run).0.chars().all(char::is_alphabetic);
    let is_garbled = guess.is_single_byte() && bytes.split(u8::is_ascii).any(|run| run.len() >= 4 && !is_word(run));
    if is_garbled && GBK.decode_without_bom_handling_and_without_replacement(bytes).is_some() { GBK } else { guess }
}

fn utf32(bytes: &[u8], number: fn([u8; 4]) -> u32) -> Result<Cow<'_, str>, NotText> {
    let characters = bytes.chunks(4).map(|unit| char::from_u32(number(unit.try_into().ok()?)));
    characters.collect::<Option<_>>().ok_or(NotText::Damaged("UTF-32"))
}

/// Models are mostly ASCII, so in UTF-16 every other byte is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let units = || bytes.chunks_exact(2).take(64);
    let mostly =
        |high: usize| 2 * units().filter(|unit| unit[high] == 0 && unit[1 - high] != 0).count() > units().len();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(high, _)| mostly(high)).map(|(_, encoding)| encoding)
}

fn declared_in_xml(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let declaration = bytes.trim_ascii_start().strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let attribute = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let label = attribute.split(|byte| b"\"'".contains(byte)).nth(1)?;
    encoding_rs::Encoding::for_label(label).filter(|encoding| encoding.is_ascii_compatible())
}
