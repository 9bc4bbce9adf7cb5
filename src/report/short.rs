//! One line for each diagnostic, in the form that editors and CI logs understand.

use codespan_reporting::diagnostic::{self as codespan, Label};
use codespan_reporting::term::{Config, DisplayStyle, emit_into_string};

use crate::base::wording::{grouped, printable};
use crate::diagnostic::{Diagnostic, Severity};
use crate::source::{FileId, Sources, Span};

const MOST_SHOWN: usize = 200;

pub fn diagnostics(all: &[Diagnostic], sources: &Sources) -> String {
    let mut text: String = all.iter().take(MOST_SHOWN).map(|each| diagnostic(each, "", sources)).collect();
    if all.len() > MOST_SHOWN {
        text += &format!("… and {} more; `--format json` lists them all\n", grouped(all.len() - MOST_SHOWN));
    }
    text
}

/// `subject` goes before the message, to say which check it is about.
pub fn diagnostic(diagnostic: &Diagnostic, subject: &str, sources: &Sources) -> String {
    let severity = match diagnostic.code.severity() {
        Severity::Error => codespan::Severity::Error,
        Severity::Warning => codespan::Severity::Warning,
        Severity::Note => codespan::Severity::Note,
    };
    let message = format!("{subject}{}", diagnostic.sentence());
    line(
        codespan::Diagnostic::new(severity).with_code(diagnostic.code.name()),
        &message,
        diagnostic.primary.span,
        sources,
    )
}

/// A note that has no code, since there is nothing to explain.
pub fn note(message: &str, span: Span, sources: &Sources) -> String {
    line(codespan::Diagnostic::note(), message, span, sources)
}

fn line(start: codespan::Diagnostic<FileId>, message: &str, span: Span, sources: &Sources) -> String {
    let line = start.with_message(printable(message)).with_label(Label::primary(span.file, span.range()));
    let config = Config { display_style: DisplayStyle::Short, ..Config::default() };
    emit_into_string(&config, sources, &line).expect("every span lies in its file")
}
