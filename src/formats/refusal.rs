//! The errors that all readers share.

use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

pub type Result<T> = std::result::Result<T, Box<Diagnostic>>;

pub fn malformed(span: Span, message: impl Into<String>, help: impl Into<String>) -> Box<Diagnostic> {
    Diagnostic::new(Code::MalformedFile, span, message).help(help).into()
}

/// The error for a feature that would change the model's behaviour, and that desc lacks.
pub fn unsupported(kind: &str, span: Span, help: &str) -> Box<Diagnostic> {
    let message = format!("this file uses what desc cannot model: {kind}");
    Diagnostic::new(Code::UnsupportedFeature, span, message).help(help).into()
}

/// The kinds of feature in a file that would change its behaviour and that we lack, each with its first place.
#[derive(Default)]
pub struct Unsupported {
    kinds: Vec<(String, Span)>,
}

impl Unsupported {
    const KINDS_NAMED: usize = 24;
    const OTHER_PLACES_SHOWN: usize = 5;

    pub fn add(&mut self, kind: &str, span: Span) {
        if self.kinds.len() < Self::KINDS_NAMED && self.kinds.iter().all(|(known, _)| known != kind) {
            self.kinds.push((kind.into(), span));
        }
    }

    /// One error that names every kind, if there is any.
    pub fn refuse(self, help: &str) -> Result<()> {
        let Some(((first, span), others)) = self.kinds.split_first() else { return Ok(()) };
        let kinds: Vec<&str> = self.kinds.iter().map(|(kind, _)| kind.as_str()).collect();
        let mut error = unsupported(&kinds.join(", "), *span, help).label(first);
        for (kind, span) in others.iter().take(Self::OTHER_PLACES_SHOWN) {
            error = error.also(*span, kind);
        }
        Err(error.into())
    }
}
