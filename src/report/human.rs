//! The report for a person at a terminal.

use unicode_width::UnicodeWidthStr;

use super::finding::Finding;
use super::style::{Style, Tone, wrap};
use super::tally::Tally;
use super::{snippet, table};
use crate::base::wording::{clip, count, grouped, printable};
use crate::diagnostic::{Diagnostic, Severity};
use crate::model::{Model, Question};
use crate::source::Sources;
use crate::verdict::{Checked, Standing};

/// Diagnostics, or explained checks, for one file.
pub const MOST_SHOWN: usize = 20;

pub fn diagnostics(all: &[Diagnostic], sources: &Sources, style: Style) -> String {
    let (errors, warnings): (Vec<_>, Vec<_>) = all.iter().partition(|diagnostic| diagnostic.is_error());
    let room_for_warnings = MOST_SHOWN - errors.len().min(MOST_SHOWN / 2);
    let shown = warnings.iter().take(room_for_warnings).chain(&errors).take(MOST_SHOWN);
    let mut text: String = shown.map(|each| diagnostic(each, sources, style) + "\n").collect();
    if all.len() > MOST_SHOWN {
        text +=
            &format!("… and {} more; `desc check --format json` lists them all\n\n", grouped(all.len() - MOST_SHOWN));
    }
    text
}

pub fn diagnostic(diagnostic: &Diagnostic, sources: &Sources, style: Style) -> String {
    let help = diagnostic.help.as_ref().map(|help| aside("help", help, style));
    heading(diagnostic, sources, style) + &help.unwrap_or_default()
}

fn heading(diagnostic: &Diagnostic, sources: &Sources, style: Style) -> String {
    let severity = diagnostic.code.severity();
    let title = format!("{severity}[{}]", diagnostic.code.name());
    let file = sources.file(diagnostic.primary.span.file);
    let message = if file.text.is_empty() && !diagnostic.message.contains(&file.name()) {
        format!("{}: {}", file.name(), diagnostic.message)
    } else {
        diagnostic.message.clone()
    };
    let text = titled(&title, severity, &message, style);
    if file.text.is_empty() { text } else { text + &snippet::render(diagnostic, sources, style) }
}

/// An error that has no place in any file.
pub fn failure(message: &str, help: Option<&str>, style: Style) -> String {
    titled("error", Severity::Error, message, style) + &help.map(|help| aside("help", help, style)).unwrap_or_default()
}

fn titled(title: &str, severity: Severity, message: &str, style: Style) -> String {
    let lines = wrap(&printable(message), style.width.saturating_sub(title.len() + 2));
    let lines: Vec<String> = lines.iter().map(|line| style.paint(Tone::Strong, line)).collect();
    format!(
        "{}: {}\n",
        style.paint(Tone::Severity(severity), title),
        lines.join(&format!("\n{}", " ".repeat(title.len() + 2)))
    )
}

/// A line such as `help: …`, wrapped under itself.
pub fn aside(word: &str, text: &str, style: Style) -> String {
    let indent = word.len() + 4;
    let lines = wrap(&printable(text), style.width - indent);
    format!(
        "  {} {}\n",
        style.paint(Tone::Aside, &format!("{word}:")),
        lines.join(&format!("\n{}", " ".repeat(indent)))
    )
}

pub fn file_heading(model: &Model, sources: &Sources, style: Style) -> String {
    let mut counts = vec![
        count(model.state_count(), "state"),
        count(model.events.len(), "event"),
        count(model.transition_count(), "transition"),
    ];
    if model.state_count() == 0 {
        counts.remove(0);
    }
    if model.declared_variables().len() > 0 {
        counts.insert(counts.len() - 2, count(model.declared_variables().len(), "variable"));
    }
    if model.automata.len() > 1 {
        counts.insert(0, format!("{} automata", grouped(model.automata.len())));
    }
    let name = style.paint(Tone::Strong, &printable(&sources.root().name()));
    format!("{name} {}\n", style.paint(Tone::Faint, &format!("({})", counts.join(", "))))
}

/// The width that the checks' titles are padded to.
pub fn title_width(model: &Model, style: Style) -> usize {
    let widest = model.checks.all().into_iter().map(|question| title(model, question).width()).max();
    widest.unwrap_or(0).min(style.width - 22)
}

fn title(model: &Model, question: Question) -> String {
    printable(&clip(&question.title(model), 200)).into()
}

pub fn mark(standing: Standing) -> &'static str {
    match standing {
        Standing::Passed => "✓",
        Standing::PassedWithoutK => "!",
        Standing::Failed => "✗",
        Standing::Unknown => "?",
    }
}

pub fn check_line(model: &Model, checked: &Checked, headline: &str, title_width: usize, style: Style) -> String {
    let tone = match checked.standing() {
        Standing::Passed => Tone::Good,
        Standing::PassedWithoutK | Standing::Unknown => Tone::Severity(Severity::Warning),
        Standing::Failed => Tone::Severity(Severity::Error),
    };
    let title = title(model, checked.question());
    let fits_on_one_line = 6 + title.width().max(title_width) + headline.width() <= style.width;
    let gap =
        if fits_on_one_line { " ".repeat(title_width.saturating_sub(title.width()) + 2) } else { "\n      ".into() };
    format!("  {} {title}{gap}{}\n", style.paint(tone, mark(checked.standing())), style.paint(tone, headline))
}

pub fn faint(text: &str, indent: usize, style: Style) -> String {
    let lines = wrap(text, style.width.saturating_sub(indent));
    lines.iter().map(|line| format!("{}{}\n", " ".repeat(indent), style.paint(Tone::Faint, line))).collect()
}

/// `model_words` name the model again on a command line, if any words can.
pub fn finding(finding: &Finding, sources: &Sources, model_words: Option<&[String]>, style: Style) -> String {
    let Some(story) = &finding.story else { return diagnostic(&finding.diagnostic, sources, style) };
    let mut text = heading(&finding.diagnostic, sources, style);
    if !story.rows.is_empty() {
        text += &table::render(&story.columns, &story.rows, style);
        if !story.legend.is_empty() {
            text += &faint(&story.legend, 2, style);
        }
        text.push('\n');
    }
    for (word, remark) in &story.asides {
        text += &aside(word, remark, style);
    }
    if let Some(help) = &finding.diagnostic.help {
        text += &aside("help", help, style);
    }
    for offer in &story.offers {
        let lines: Vec<String> = offer.commands.iter().filter_map(|command| command.line(model_words?)).collect();
        if !lines.is_empty() {
            text += &aside("help", offer.purpose, style);
            text.extend(lines.iter().map(|line| format!("        {line}\n")));
        }
    }
    text
}

pub fn summary(tally: &Tally, style: Style) -> String {
    let tone = match tally {
        _ if tally.errors + tally.failed > 0 => Tone::Severity(Severity::Error),
        _ if tally.unknown + tally.unread + tally.without_k > 0 || tally.passed == 0 => {
            Tone::Severity(Severity::Warning)
        }
        _ => Tone::Good,
    };
    style.paint(tone, &tally.summary()) + "\n"
}
