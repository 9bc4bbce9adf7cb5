//! The errors that all readers share.

use crate::base::budget::Limit;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

pub type Result<T> = std::result::Result<T, Refusal>;

/// Why a file was not read.
pub enum Refusal {
    Error(Box<Diagnostic>),
    Stopped(Limit),
}

impl From<Diagnostic> for Refusal {
    fn from(error: Diagnostic) -> Self {
        Self::Error(error.into())
    }
}

impl From<Limit> for Refusal {
    fn from(limit: Limit) -> Self {
        Self::Stopped(limit)
    }
}

impl Refusal {
    /// Points at a second place.
    pub fn also(self, span: Span, label: &str) -> Self {
        match self {
            Self::Error(error) => error.also(span, label).into(),
            stopped => stopped,
        }
    }
}

pub fn malformed(span: Span, message: impl Into<String>, help: impl Into<String>) -> Refusal {
    Diagnostic::new(Code::MalformedFile, span, message).help(help).into()
}

/// The error for a feature that would change the model's behaviour, and that desc lacks.
pub fn unsupported(kind: &str, span: Span, help: &str) -> Refusal {
    cannot_model(kind, span).help(help).into()
}

fn cannot_model(kinds: &str, span: Span) -> Diagnostic {
    Diagnostic::new(Code::UnsupportedFeature, span, format!("this file uses what desc cannot model: {kinds}"))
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
        let mut error = cannot_model(&kinds.join(", "), *span).help(help).label(first);
        for (kind, span) in others.iter().take(Self::OTHER_PLACES_SHOWN) {
            error = error.also(*span, kind);
        }
        Err(error.into())
    }
}
