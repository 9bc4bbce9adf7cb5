//! How names are compared, and how they are written for people and for `.des` files.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use crate::wording::is_control;

/// The name in NFC, the form in which names are compared.
pub fn normalised<'a>(text: impl Into<Cow<'a, str>>) -> Cow<'a, str> {
    let text = text.into();
    if text.is_ascii() || unicode_normalization::is_nfc(&text) { text } else { text.nfc().collect() }
}

/// A name as it must be typed in `.des`, with no control character left raw.
pub fn spelled(name: &str) -> Cow<'_, str> {
    if is_word(name) { name.into() } else { quoted(name).into() }
}

/// The grammar's rule `word`.
fn is_word(name: &str) -> bool {
    use pest::unicode::{DECIMAL_NUMBER, LETTER, MARK};
    let is_word_character = |character: char| {
        if character.is_ascii() {
            character.is_ascii_alphanumeric() || character == '_'
        } else {
            LETTER(character) || MARK(character) || DECIMAL_NUMBER(character)
        }
    };
    let stem = name.trim_end_matches('\'');
    !stem.is_empty() && stem.chars().all(is_word_character)
}

fn quoted(name: &str) -> String {
    let mut quoted = String::from('"');
    for character in name.chars() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            '\n' => quoted.push_str("\\n"),
            '\t' => quoted.push_str("\\t"),
            _ if is_control(character) => quoted.push_str(&format!("\\u{:04x}", character as u32)),
            _ => quoted.push(character),
        }
    }
    quoted.push('"');
    quoted
}
