//! Names: how they are written, and what they mean.

use std::borrow::Cow;
use std::fmt::Write;

use crate::base::limits;
use crate::base::wording::{code, grouped, printable};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{Span, normalised, spelled};

/// A name where it stands in the source, quotes included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Name {
    pub span: Span,
    /// Whether it is a word in ASCII, and so is its own text.
    pub(super) is_plain: bool,
}

impl Name {
    /// The name that is written at the span, as `written`.
    pub fn new(span: Span, written: &str) -> Self {
        Self { span, is_plain: written.is_ascii() && !written.starts_with('"') }
    }

    /// Whether it is written as digits alone.
    pub fn is_number(self, source: &str) -> bool {
        self.is_plain && source[self.span.range()].bytes().all(|byte| byte.is_ascii_digit())
    }

    pub fn is_quoted(self, source: &str) -> bool {
        !self.is_plain && source[self.span.range()].starts_with('"')
    }

    /// The name itself: unquoted, unescaped and in NFC.
    #[inline]
    pub fn text(self, source: &str) -> Cow<'_, str> {
        let written = &source[self.span.range()];
        // The parser has reported a bad escape; the name as written keeps that to one error.
        if self.is_plain { written.into() } else { normalised(unquoted(written).unwrap_or(written.into())) }
    }
}

/// The digits of a number such as `255`, `0xff` or `0b101`, and their base.
pub fn number_digits(word: &str) -> Option<(&str, u32)> {
    let (digits, base) = match word.split_at_checked(2) {
        Some(("0x", digits)) => (digits, 16),
        Some(("0b", digits)) => (digits, 2),
        _ => (word, 10),
    };
    (!digits.is_empty() && digits.chars().all(|digit| digit.is_digit(base))).then_some((digits, base))
}

/// The text of a name as written, or `None` if it has an escape that JSON lacks.
pub(super) fn unquoted(written: &str) -> Option<Cow<'_, str>> {
    let Some(inner) = written.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) else {
        return Some(written.into());
    };
    if !inner.contains('\\') {
        return Some(inner.into());
    }
    // JSON forbids raw control characters, such as a tab, which we allow.
    serde_json::from_str::<String>(&printable(written)).ok().map(Cow::from)
}

/// The names from `q01` to `q40`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NameRange {
    prefix: String,
    first: u64,
    last: u64,
    width: usize,
}

impl NameRange {
    pub fn parse(first: Name, last: Name, source: &str) -> Result<Self, Box<Diagnostic>> {
        let span = first.span.to(last.span);
        let (first, last) = (first.text(source), last.text(source));
        let refuse = |cause: &str, help: String| {
            let message = format!("the range {} {cause}", code(&source[span.range()]));
            Box::new(Diagnostic::new(Code::BadRange, span, message).help(help))
        };
        let ((prefix, from), (other_prefix, to)) = (split_number(&first), split_number(&last));
        if from.is_empty() || to.is_empty() {
            let help = if from.is_empty() != to.is_empty() && (prefix.is_empty() || other_prefix.is_empty()) {
                format!("a constant is evaluated only in an index, as in {}", code(format!("s[{first}..{last}]")))
            } else {
                "both ends must end in digits, as in `q1..q40`".into()
            };
            return Err(refuse("has no numbers to count", help));
        }
        if prefix != other_prefix {
            let example = format!("{}..{}", spelled(&first), spelled(&format!("{prefix}{to}")));
            let help = format!("write the same text before both numbers, as in {}", code(example));
            return Err(refuse("has ends that differ before their numbers", help));
        }
        let too_large = || {
            let message = format!("this range has more names than the limit of {}", grouped(limits::NAMES));
            let help = limits::ADVICE;
            Box::new(Diagnostic::new(Code::TooLarge, span, message).help(help))
        };
        let (Ok(start), Ok(end)) = (from.parse::<u64>(), to.parse::<u64>()) else {
            return Err(refuse("has a number that does not fit in 64 bits", "list such names one by one".into()));
        };
        if start > end {
            let example = format!("{}..{}", spelled(&last), spelled(&first));
            return Err(refuse("runs backwards", format!("put the smaller end first: {}", code(example))));
        }
        let range = Self { prefix: prefix.into(), first: start, last: end, width: from.len() };
        if range.name(end) != last {
            let help = "pad both ends to the same width, as in `q01..q10`, or neither".into();
            return Err(refuse("is padded unevenly", help));
        }
        if end - start >= limits::NAMES {
            return Err(too_large());
        }
        Ok(range)
    }

    /// The range of one name, if it ends in a number.
    pub fn starting_at(name: &str) -> Option<Self> {
        let (prefix, digits) = split_number(name);
        let number = digits.parse().ok()?;
        Some(Self { prefix: prefix.into(), first: number, last: number, width: digits.len() })
    }

    /// Takes in the name if it is the next one.
    pub fn extend(&mut self, name: &str) -> bool {
        let is_next = self.last.checked_add(1).is_some_and(|next| self.name(next) == name);
        self.last += u64::from(is_next);
        is_next
    }

    pub fn len(&self) -> u64 {
        self.last - self.first + 1
    }

    /// The bytes that all the names take together, at most.
    pub fn bytes(&self) -> u64 {
        self.len().saturating_mul(self.name(self.last).len() as u64)
    }

    pub fn contains(&self, name: &str) -> bool {
        let number = name.strip_prefix(&self.prefix).and_then(|digits| digits.parse().ok());
        number.is_some_and(|number| (self.first..=self.last).contains(&number) && self.name(number) == name)
    }

    /// The range as a list in which one of its names is replaced.
    pub fn replacing(&self, name: &str, replacement: &str) -> Option<String> {
        let number: u64 = name.strip_prefix(&self.prefix)?.parse().ok()?;
        let part = |first: u64, last: u64| match last - first {
            0 => spelled(&self.name(first)).into(),
            _ => format!("{}..{}", spelled(&self.name(first)), spelled(&self.name(last))),
        };
        let before = (number > self.first).then(|| part(self.first, number - 1));
        let after = (number < self.last).then(|| part(number + 1, self.last));
        Some(before.into_iter().chain([spelled(replacement).into()]).chain(after).collect::<Vec<String>>().join(", "))
    }

    pub fn for_each(&self, mut visit: impl FnMut(&str)) {
        self.find(|name| {
            visit(name);
            false
        });
    }

    pub fn find(&self, mut is_wanted: impl FnMut(&str) -> bool) -> Option<String> {
        let mut name = String::new();
        for number in self.first..=self.last {
            self.write_name(number, &mut name);
            if is_wanted(&name) {
                return Some(name);
            }
        }
        None
    }

    fn name(&self, number: u64) -> String {
        let mut name = String::new();
        self.write_name(number, &mut name);
        name
    }

    fn write_name(&self, number: u64, name: &mut String) {
        let digits = number.checked_ilog10().unwrap_or(0) as usize + 1;
        name.clone_from(&self.prefix);
        name.extend(std::iter::repeat_n('0', self.width.saturating_sub(digits)));
        write!(name, "{number}").expect("writing to a string cannot fail");
    }
}

fn split_number(name: &str) -> (&str, &str) {
    name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len())
}
