//! The tokens of a `.gen` file.

use std::borrow::Cow;

use crate::source::Span;

#[derive(Clone, Debug)]
pub enum Token<'a> {
    Open(Tag<'a>),
    Close(&'a str),
    Word(Word<'a>),
    /// The letters between two `+`.
    Option(&'a str),
    End,
}

/// An opening tag. `<Section/>` is read as one of these and a [`Token::Close`].
#[derive(Clone, Copy, Debug)]
pub struct Tag<'a> {
    pub name: &'a str,
    /// The text between the name and the end of the tag.
    pub attributes: &'a str,
    pub span: Span,
}

/// A name or a number, standing alone or as the value of an attribute.
#[derive(Clone, Debug)]
pub struct Word<'a> {
    pub text: Cow<'a, str>,
    /// A word in quotes is never a number, unless it is the value of an attribute.
    pub is_name: bool,
    pub span: Span,
}

impl Word<'_> {
    pub fn index(&self) -> Option<u64> {
        if self.is_name || self.text.starts_with('+') { None } else { self.text.trim().parse().ok() }
    }

    pub fn hexadecimal(&self) -> Option<u64> {
        let digits = self.text.strip_prefix("0x").filter(|_| !self.is_name)?;
        u64::from_str_radix(digits, 16).ok()
    }
}

/// Decodes XML's five entities and its numbered characters. Any other `&` stands for itself.
pub fn decode_entities(text: &str) -> Cow<'_, str> {
    if !text.contains('&') {
        return text.into();
    }
    let mut pieces = text.split('&');
    let mut decoded = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece.split_once(';').and_then(|(name, rest)| Some((entity(name)?, rest))) {
            Some((character, rest)) => {
                decoded.push(character);
                decoded.push_str(rest);
            }
            None => {
                decoded.push('&');
                decoded.push_str(piece);
            }
        }
    }
    decoded.into()
}

fn entity(name: &str) -> Option<char> {
    match name {
        "lt" => Some('<'),
        "gt" => Some('>'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        "amp" => Some('&'),
        _ => {
            let number = match name.strip_prefix("#x") {
                Some(digits) => u32::from_str_radix(digits, 16),
                None => name.strip_prefix('#')?.parse(),
            };
            char::from_u32(number.ok()?).filter(|&character| character != '\0')
        }
    }
}
