//! One line for each diagnostic, in the form that editors and CI logs understand.

use crate::base::wording::{grouped, printable};
use crate::diagnostic::Diagnostic;
use crate::source::{Position, Sources, Span};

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
    let text =
        format!("{}[{}]: {subject}{}", diagnostic.code.severity(), diagnostic.code.name(), diagnostic.sentence());
    line(diagnostic.primary.span, &text, sources)
}

pub fn line(span: Span, text: &str, sources: &Sources) -> String {
    let Position { line, column } = sources.position(span);
    format!("{}\n", printable(&format!("{}:{line}:{column}: {text}", sources.file(span.file).name())))
}
