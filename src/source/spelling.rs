//! How names are compared, and how they are written for people and for `.des` files.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use crate::base::wording::is_control;

/// The name in NFC, the form in which names are compared.
pub fn normalised<'a>(text: impl Into<Cow<'a, str>>) -> Cow<'a, str> {
    let text = text.into();
    if text.is_ascii() || unicode_normalization::is_nfc(&text) { text } else { text.nfc().collect() }
}

/// A name as people type it, with no control character left raw.
pub fn spelled(name: &str) -> Cow<'_, str> {
    if has_indices(name, |index| is_word(index) || is_number(index)) { name.into() } else { quoted(name).into() }
}

/// A name as it can be written anywhere in a `.des` file. An index that is a word would be
/// evaluated there, so such a name is in quotes.
pub fn literal(name: &str) -> Cow<'_, str> {
    if has_indices(name, |index| is_number(index) || index == "true" || index == "false") {
        name.into()
    } else {
        quoted(name).into()
    }
}

/// Whether the name is a word followed by any number of such indices.
fn has_indices(name: &str, is_index: impl Fn(&str) -> bool) -> bool {
    let Some((stem, rest)) = name.split_once('[') else { return is_word(name) };
    is_word(stem) && rest.strip_suffix(']').is_some_and(|inner| inner.split("][").all(is_index))
}

fn is_number(text: &str) -> bool {
    text.parse::<i64>().is_ok_and(|number| number.to_string() == text)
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
