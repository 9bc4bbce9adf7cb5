//! Errors and warnings as data. Renderers live in `report`.

mod code;
mod suggest;

pub use code::{Code, Severity};
pub use suggest::{Speller, closest};

use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub code: Code,
    /// The cause, in lower case, and complete without the labels.
    pub message: String,
    pub primary: Label,
    pub secondary: Vec<Label>,
    pub help: Option<String>,
    pub fix: Option<Fix>,
}

#[derive(Clone, Debug)]
pub struct Label {
    pub span: Span,
    pub text: String,
}

/// An edit that an editor may offer.
#[derive(Clone, Debug)]
pub struct Fix {
    pub span: Span,
    pub replacement: String,
}

impl Diagnostic {
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        let primary = Label { span, text: String::new() };
        Self { code, message: message.into(), primary, secondary: Vec::new(), help: None, fix: None }
    }

    pub fn label(mut self, text: impl Into<String>) -> Self {
        self.primary.text = text.into();
        self
    }

    pub fn also(mut self, span: Span, text: impl Into<String>) -> Self {
        self.secondary.push(Label { span, text: text.into() });
        self
    }

    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.help = Some(text.into());
        self
    }

    pub fn fix(mut self, span: Span, replacement: impl Into<String>) -> Self {
        self.fix = Some(Fix { span, replacement: replacement.into() });
        self
    }

    /// Offers another spelling for the text at the primary label.
    pub fn suggest(self, spelling: impl Into<String>) -> Self {
        let (span, spelling) = (self.primary.span, spelling.into());
        self.help(format!("did you mean {}?", crate::wording::code(&spelling))).fix(span, spelling)
    }

    pub fn is_error(&self) -> bool {
        self.code.severity() == Severity::Error
    }
}

/// The places where one kind of warning applies, gathered so that it is given once.
#[derive(Default)]
pub struct Group {
    first: Vec<(Span, String)>,
    total: usize,
}

impl Group {
    const SHOWN: usize = 3;

    /// `subject` is worked out only for the few places that will be shown.
    pub fn add(&mut self, span: Span, subject: impl FnOnce() -> String) {
        if self.first.len() < Self::SHOWN {
            self.first.push((span, subject()));
        }
        self.total += 1;
    }

    /// One diagnostic for all places, as in "unused events: `a` and `b`", or none if there are none.
    pub fn finish(self, code: Code, noun: &str, label: &str) -> Option<Diagnostic> {
        let mut subjects: Vec<String> = self.first.iter().map(|(_, subject)| subject.clone()).collect();
        if self.total > subjects.len() {
            subjects.push(format!("{} more", crate::wording::grouped(self.total - subjects.len())));
        }
        let plural = if self.total == 1 { "" } else { "s" };
        let message = format!("{noun}{plural}: {}", crate::wording::listing(subjects, "and"));
        let mut spans: Vec<Span> = self.first.iter().map(|&(span, _)| span).collect();
        spans.dedup();
        let (&first, others) = spans.split_first()?;
        let diagnostic = Diagnostic::new(code, first, message).label(label);
        Some(others.iter().fold(diagnostic, |diagnostic, &span| diagnostic.also(span, label)))
    }
}
