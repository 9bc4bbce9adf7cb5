//! One error or warning, with its places and its advice.

use super::code::{Code, Severity};
use crate::base::wording::code;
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
        self.help(format!("did you mean {}?", code(&spelling))).fix(span, spelling)
    }

    /// The message and the help as one sentence, for formats that have room for no more.
    pub fn sentence(&self) -> String {
        self.help.as_ref().map_or_else(|| self.message.clone(), |help| format!("{}; {help}", self.message))
    }

    pub fn is_error(&self) -> bool {
        self.code.severity() == Severity::Error
    }
}
