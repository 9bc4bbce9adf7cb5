//! Turns the bytes of a file, however it was saved, into text whose lines end in `\n`.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{GBK, UTF_16BE, UTF_16LE};

pub struct Decoded {
    pub text: String,
    pub encoding: Encoding,
    pub has_crlf: bool,
}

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
    let (mut text, encoding) = to_unicode(bytes)?;
    if memchr::memchr(0, text.as_bytes()).is_some() {
        return Err(NotText::Binary);
    }
    // DOS editors close a file with Ctrl-Z.
    if text.ends_with('\x1a') {
        text.pop();
    }
    let mut has_crlf = false;
    if memchr::memchr(b'\r', text.as_bytes()).is_some() {
        has_crlf = text.contains("\r\n");
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    } else if memchr::memchr(b'\n', text.as_bytes()).is_none() {
        text = text.replace(['\u{85}', '\u{2028}', '\u{2029}'], "\n");
    }
    Ok(Decoded { text, encoding, has_crlf })
}

fn to_unicode(bytes: Vec<u8>) -> Result<(String, Encoding), NotText> {
    let strictly = |encoding: &'static encoding_rs::Encoding, bytes| {
        let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
        text.map(String::from).ok_or(NotText::Damaged(encoding.name()))
    };
    match bytes.as_slice() {
        [0xff, 0xfe, 0, 0, rest @ ..] => return Ok((utf32(rest, u32::from_le_bytes)?, Encoding::Known)),
        [0, 0, 0xfe, 0xff, rest @ ..] => return Ok((utf32(rest, u32::from_be_bytes)?, Encoding::Known)),
        _ => {}
    }
    if let Some((encoding, mark)) = encoding_rs::Encoding::for_bom(&bytes) {
        return Ok((strictly(encoding, &bytes[mark..])?, Encoding::Known));
    }
    if let Some(encoding) = unmarked_utf16(&bytes) {
        let text = strictly(encoding, &bytes).map_err(|_| NotText::Binary)?;
        return Ok((text, Encoding::Guessed(encoding.name())));
    }
    // Valid UTF-8 wins over a declaration: libFAUDES declares ISO-8859-1 whatever it was given.
    match String::from_utf8(bytes) {
        Ok(text) => Ok((text, Encoding::Known)),
        Err(error) => {
            let bytes = error.as_bytes();
            let declared = declared_in_xml(bytes)
                .and_then(|encoding| encoding.decode_without_bom_handling_and_without_replacement(bytes));
            Ok(match declared {
                Some(text) => (text.into(), Encoding::Known),
                None => {
                    let guess = guess_legacy(bytes);
                    (guess.decode_without_bom_handling(bytes).0.into(), Encoding::Guessed(guess.name()))
                }
            })
        }
    }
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

fn utf32(bytes: &[u8], number: fn([u8; 4]) -> u32) -> Result<String, NotText> {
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
