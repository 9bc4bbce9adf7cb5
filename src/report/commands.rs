//! The command lines that a report offers.

use crate::base::wording::printable;
use crate::model::{IntruderId, Model, Question, Signal};

const MOST_EVENTS: usize = 40;
const LONGEST_COMMAND: usize = 2000;

pub struct Offer {
    /// Such as "to draw it:".
    pub purpose: &'static str,
    pub commands: Vec<Command>,
}

/// A command line without the words that name the model.
pub struct Command {
    name: &'static str,
    options: Vec<String>,
}

impl Command {
    pub fn new(name: &'static str, options: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { name, options: options.into_iter().map(Into::into).collect() }
    }

    /// As a POSIX shell would take it, unless that is too long to copy.
    pub fn line(&self, model_words: &[String]) -> Option<String> {
        let words: Vec<String> = model_words.iter().chain(&self.options).map(|word| shell_word(word)).collect();
        Some(format!("desc {} {}", self.name, words.join(" "))).filter(|line| line.len() <= LONGEST_COMMAND)
    }
}

/// `desc trace` with what the check's intruder or observer sees, unless that is very long.
pub fn trace(model: &Model, question: Question, observation: &[Signal]) -> Option<Command> {
    if observation.len() > MOST_EVENTS {
        return None;
    }
    let (text, mut options) = (question.text(model), Vec::new());
    if question.heading().is_argument {
        options.extend(["--check", &text]);
    }
    if let Some(secret) = question.view().and_then(|view| model.secret(view.secret).name.as_ref()) {
        options.extend(["--of", secret]);
    }
    let intruder = model.intruder(watcher(question)?);
    if let Some(name) = &intruder.name {
        options.extend(["--against", name]);
    }
    let events = observation.iter().map(|&signal| intruder.signal_names.name(signal));
    if events.clone().any(|event| event.starts_with('-')) {
        options.push("--");
    }
    options.extend(events);
    Some(Command::new("trace", options))
}

pub fn show_leak(model: &Model, question: Question) -> Command {
    Command::new("show leak", ["--check", &question.text(model)])
}

/// `desc fix`, which mends all the file's checks against this check's intruder.
pub fn fix(model: &Model, question: Question) -> Command {
    if question.heading().is_argument {
        return Command::new("fix", ["--check", &question.text(model)]);
    }
    let mut options: Vec<&str> = Vec::new();
    // The default secret has a name only if `--of` gave it one, and then the file's checks depend on that option.
    if let Some(secret) = &model.secret(model.default_view.secret).name {
        options.extend(["--of", secret]);
    }
    if let Some(intruder) = question.view().and_then(|view| model.intruder(view.intruder).name.as_ref()) {
        options.extend(["--against", intruder]);
    }
    Command::new("fix", options)
}

/// The intruder or the observer whose view the check is about.
pub fn watcher(question: Question) -> Option<IntruderId> {
    match question {
        Question::Diagnosability(check) => Some(check.observer),
        _ => question.view().map(|view| view.intruder),
    }
}

fn shell_word(word: &str) -> String {
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "_-+.,/:=@".contains(c));
    let quoted = if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) };
    printable(&quoted).into()
}
