//! Small pieces of English shared by all messages.

use std::borrow::Cow;
use std::fmt::Display;

/// `1 state`, `12,000 states`.
pub fn count(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// A number with commas between its thousands.
pub fn grouped(number: impl TryInto<u64>) -> String {
    let digits = number.try_into().unwrap_or(u64::MAX).to_string();
    let mut text = String::new();
    for (position, digit) in digits.chars().enumerate() {
        if position > 0 && (digits.len() - position).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// The user's text in backticks, cut short if it would swamp the message.
pub fn code(text: impl Display) -> String {
    format!("`{}`", clip(&text.to_string(), 60))
}

/// A path in backticks, whole, since its end matters most.
pub fn code_path(path: &std::path::Path) -> String {
    format!("`{}`", clip(&path.display().to_string(), 1000))
}

pub fn clip(text: &str, characters: usize) -> Cow<'_, str> {
    match text.char_indices().nth(characters) {
        Some((end, _)) => format!("{}…", &text[..end]).into(),
        None => text.into(),
    }
}

/// `a, b and c`, or `a, b, c, d, e and 95 more`. Only the items shown are taken from the iterator.
pub fn listing(items: impl IntoIterator<Item = String, IntoIter: ExactSizeIterator>, conjunction: &str) -> String {
    const SHOWN: usize = 6;
    let items = items.into_iter();
    let total = items.len();
    let mut shown: Vec<String> = items.take(if total > SHOWN { SHOWN - 1 } else { SHOWN }).collect();
    if total > SHOWN {
        shown.push(format!("{} more", grouped(total - shown.len())));
    }
    match shown.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} {conjunction} {last}", rest.join(", ")),
        _ => shown.pop().unwrap_or_default(),
    }
}

/// Whether a terminal would obey the character, or reorder the line for it, instead of showing it.
pub fn is_control(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text with each control character spelled out, so that it is safe to print.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_control) {
        return text.into();
    }
    let spell = |c: char| if is_control(c) { format!("\\u{:04x}", c as u32) } else { c.to_string() };
    text.chars().map(spell).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_listings_count_what_they_leave_out() {
        let numbers = |n: u32| (0..n).map(|i| i.to_string());
        assert_eq!(listing(numbers(1), "and"), "0");
        assert_eq!(listing(numbers(3), "or"), "0, 1 or 2");
        assert_eq!(listing(numbers(2005), "and"), "0, 1, 2, 3, 4 and 2,000 more");
    }

    #[test]
    fn control_characters_are_spelled_out() {
        assert_eq!(printable("a\x1b[2J\u{202e}ü"), "a\\u001b[2J\\u202eü");
    }
}
