//! A change to a file, as a unified diff that is safe to print.

use super::style::{Style, Tone};
use crate::base::wording::printable;
use crate::diagnostic::Severity;
use crate::source::SourceFile;

pub fn diff(file: &SourceFile, changed: &str, style: Style) -> String {
    let diff = file.diff(changed);
    let mut text = String::new();
    for (number, line) in diff.unified_diff().header(&file.name(), &file.name()).to_string().lines().enumerate() {
        let line = line.split('\t').map(printable).collect::<Vec<_>>().join("\t");
        text += &match line.chars().next() {
            _ if number < 2 => style.paint(Tone::Strong, &line),
            Some('+') => style.paint(Tone::Good, &line),
            Some('-') => style.paint(Tone::Severity(Severity::Error), &line),
            Some('@') => style.paint(Tone::Aside, &line),
            _ => line,
        };
        text.push('\n');
    }
    text
}
