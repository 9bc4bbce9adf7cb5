//! A check that a limit ended: what was established by then, and what to try.

use std::path::Path;

use bytesize::ByteSize;

use super::{commands, hardness, values};
use crate::base::budget::{Limit, Usage};
use crate::base::property::Property;
use crate::base::wording::{code, code_path, count, listing};
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Component, Model, Question};
use crate::source::Span;
use crate::verdict::Undecided;

pub fn diagnostic(model: &Model, question: Question, undecided: &Undecided, usage: Usage) -> Diagnostic {
    let limit = undecided.stop.limit;
    let spent = format!("{:.1} s and {}", usage.time.as_secs_f64(), ByteSize(usage.peak_bytes as u64));
    let mut facts = vec![if usage.sets > 0 { format!("{} in {spent}", count(usage.sets, "set")) } else { spent }];
    if let Some(length) = undecided.stop.safe_length {
        facts.push(format!("no observation of up to {} leaks", count(length, "event")));
    }
    if !undecided.stop.proved.is_empty() {
        facts.push(format!("the parts of the secret that read {} never leak", parts(model, &undecided.stop.proved)));
    }
    if !undecided.stop.too_large.is_empty() {
        let together = if undecided.stop.too_large.len() > 1 { " together were" } else { " was" };
        facts.push(format!("{}{together} too much", parts(model, &undecided.stop.too_large)));
    }
    if let Some(k) = undecided.holds_for {
        facts.push(format!("K = {k} holds"));
    }
    if let Some(k) = undecided.fails_for {
        facts.push(format!("K = {k} does not hold"));
    }
    if let Some(length) = undecided.unconfirmed {
        facts.push(format!("the search found a leak of {}, but its replay did not finish", count(length, "event")));
    }
    let message = format!("{} is undecided: {limit} after {}", code(question.text(model)), facts.join("; "));
    let mut diagnostic =
        Diagnostic::new(Code::Undecided, question.heading().span, message).label("neither proved nor refuted");
    let option = match limit {
        Limit::Time => "--timeout",
        Limit::Memory => "--max-memory",
        Limit::Method | Limit::Work => return diagnostic.help("use `--engine auto`, which tries every method"),
        Limit::Interrupted => return diagnostic,
    };
    let mut advice = Vec::new();
    let intruder = model.intruder(commands::watcher(question).unwrap_or_default());
    for cause in hardness::causes(model, intruder, &undecided.stop.too_large) {
        diagnostic = diagnostic.also(cause.span, cause.label);
        advice.push(cause.advice);
    }
    if matches!(question, Question::Opacity(check) if check.property.bound() > 0 && check.property != Property::InitialState)
    {
        advice.push("try a smaller K".into());
    }
    if advice.is_empty() {
        advice.push("try a model with less detail".into());
    }
    diagnostic.help(format!("raise `{option}`, or {}", advice.join(", or ")))
}

/// A file whose reading a limit ended.
pub fn unread(path: &Path, span: Span, limit: Limit) -> Diagnostic {
    let (cause, option) = match limit {
        Limit::Time => (limit.to_string(), Some("--timeout")),
        Limit::Memory => (limit.to_string(), Some("--max-memory")),
        _ => ("the work was interrupted".into(), None),
    };
    let message = format!("{} was not read to its end, so nothing is decided: {cause}", code_path(path));
    let help = option.map(|option| format!("raise `{option}`, which also limits the reading of a model"));
    Diagnostic { help, ..Diagnostic::new(Code::Undecided, span, message) }
}

fn parts(model: &Model, components: &[Component]) -> String {
    listing(components.iter().map(|&component| code(values::component(model, component))), "and")
}
