//! The report for a person at a terminal.

use bytesize::ByteSize;
use unicode_width::UnicodeWidthStr;

use super::story::Story;
use super::style::{Style, Tone, wrap};
use super::{Finding, Tally, mark, snippet, table};
use crate::diagnostic::{Diagnostic, Severity};
use crate::model::{Check, Model};
use crate::property::Property;
use crate::source::Sources;
use crate::verdict::{Method, Outcome, Verdict};
use crate::wording::{clip, count, grouped, printable};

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
    let help = diagnostic.help.iter().map(|help| aside("help", help, style));
    [heading(diagnostic, sources, style)].into_iter().chain(help).collect()
}

fn heading(diagnostic: &Diagnostic, sources: &Sources, style: Style) -> String {
    let severity = diagnostic.code.severity();
    let title = format!("{severity}[{}]", diagnostic.code.name());
    let file = sources.file(diagnostic.primary.span.file);
    let message = match file.text.is_empty() && !diagnostic.message.contains(&file.name()) {
        true => format!("{}: {}", file.name(), diagnostic.message),
        false => diagnostic.message.clone(),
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
fn aside(word: &str, text: &str, style: Style) -> String {
    aside_of_lines(word, &[text], style)
}

fn aside_of_lines(word: &str, lines: &[impl AsRef<str>], style: Style) -> String {
    let indent = word.len() + 4;
    let lines: Vec<String> =
        lines.iter().flat_map(|line| wrap(&printable(line.as_ref()), style.width - indent)).collect();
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
    if model.automata.len() > 1 {
        counts.insert(0, format!("{} automata", grouped(model.automata.len())));
    }
    let name = style.paint(Tone::Strong, &printable(&sources.root().name()));
    format!("{name} {}\n", style.paint(Tone::Faint, &format!("({})", counts.join(", "))))
}

/// The width that the checks' titles are padded to.
pub fn title_width(model: &Model, style: Style) -> usize {
    model.checks.iter().map(|check| title(model, check).width()).max().unwrap_or(0).min(style.width - 22)
}

fn title(model: &Model, check: &Check) -> String {
    clip(&check.title(model), 200).into()
}

pub fn check_line(
    model: &Model,
    check: &Check,
    outcome: &Outcome,
    headline: &str,
    title_width: usize,
    style: Style,
) -> String {
    let tone = match outcome.verdict {
        Verdict::Unknown(_) => Tone::Severity(Severity::Warning),
        _ if outcome.passes(check) => Tone::Good,
        _ => Tone::Severity(Severity::Error),
    };
    let title = title(model, check);
    let gap = match 6 + title.width().max(title_width) + headline.width() <= style.width {
        true => " ".repeat(title_width.saturating_sub(title.width()) + 2),
        false => "\n      ".into(),
    };
    format!("  {} {title}{gap}{}\n", style.paint(tone, mark(check, outcome)), style.paint(tone, headline))
}

pub fn statistics(outcome: &Outcome) -> String {
    let method = match outcome.method {
        Some(Method::Search(strategy, work)) => format!("won by {strategy} after {} of work", count(work, "unit")),
        Some(Method::Paper) => "the paper's constructions".into(),
        Some(Method::Implied) => "implied by an earlier check".into(),
        Some(Method::NoSecret) => "there is no secret".into(),
        None => "no strategy finished".into(),
    };
    let usage = outcome.usage;
    format!(
        "{method}; {}, {}, {:.3} s",
        count(usage.sets, "set"),
        ByteSize(usage.peak_bytes as u64),
        usage.time.as_secs_f64()
    )
}

pub fn statistics_line(outcome: &Outcome, style: Style) -> String {
    wrap(&statistics(outcome), style.width.saturating_sub(6))
        .iter()
        .map(|line| format!("      {}\n", style.paint(Tone::Faint, line)))
        .collect()
}

/// `replay` holds the words that name the model again on a command line, if any can.
pub fn finding(
    finding: &Finding,
    model: &Model,
    check: &Check,
    sources: &Sources,
    replay: Option<&[String]>,
    style: Style,
) -> String {
    let Some(story) = &finding.story else { return diagnostic(&finding.diagnostic, sources, style) };
    let mut text = heading(&finding.diagnostic, sources, style);
    text += &table::render(&Story::COLUMNS, &story.rows, style);
    text.extend(
        wrap(&story.legend, style.width - 2).iter().map(|line| format!("  {}\n", style.paint(Tone::Faint, line))),
    );
    text.push('\n');
    if check.is_argument {
        text += &aside("check", &check.title(model), style);
    }
    text += &aside_of_lines("run", &story.run, style);
    if !story.is_shortest && !matches!(check.property, Property::LargestK(_)) {
        text += &aside("note", "a shorter observation may leak too", style);
    }
    text.extend(finding.diagnostic.help.iter().map(|help| aside("help", help, style)));
    if let Some(replay) = replay {
        text += &aside("help", "to replay this leak, or to draw it:", style);
        text.extend(commands(story, model, check, replay).iter().map(|command| format!("        {command}\n")));
    }
    text
}

fn commands(story: &Story, model: &Model, check: &Check, model_words: &[String]) -> Vec<String> {
    let command = |words: Vec<&str>| words.into_iter().map(shell_word).collect::<Vec<_>>().join(" ");
    let (question, model_words) = (check.question(model), model_words.iter().map(String::as_str));
    let trace = story.events.as_ref().map(|events| {
        let mut words: Vec<&str> = ["desc", "trace"].into_iter().chain(model_words.clone()).collect();
        words.extend(check.is_argument.then_some(["--check", &question]).into_iter().flatten());
        words.extend(model.secret(check.view.secret).name.iter().flat_map(|secret| ["--of", secret]));
        words.extend(model.intruder(check.view.intruder).name.iter().flat_map(|intruder| ["--against", intruder]));
        words.extend(events.iter().any(|event| event.starts_with('-')).then_some("--"));
        command(words.into_iter().chain(events.iter().map(String::as_str)).collect())
    });
    let show = ["desc", "show", "leak"].into_iter().chain(model_words).chain(["--check", &question]).collect();
    trace.into_iter().chain([command(show)]).filter(|command| command.len() <= 2000).collect()
}

/// The word as a POSIX shell would take it.
fn shell_word(word: &str) -> String {
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "_-+.,/:=@".contains(c));
    let quoted = if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) };
    printable(&quoted).into()
}

pub fn summary(tally: &Tally, style: Style) -> String {
    let tone = match tally {
        _ if tally.errors + tally.failed > 0 => Tone::Severity(Severity::Error),
        _ if tally.unknown + tally.skipped > 0 || tally.passed == 0 => Tone::Severity(Severity::Warning),
        _ => Tone::Good,
    };
    style.paint(tone, &tally.summary()) + "\n"
}
