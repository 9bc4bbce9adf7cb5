//! The command lines that a leak's report offers.

use crate::base::property::Property;
use crate::base::wording::printable;
use crate::model::{Model, OpacityCheck};

const MOST_EVENTS: usize = 40;
const LONGEST_COMMAND: usize = 2000;

/// `desc trace` and `desc show leak`. `model_words` name the model on a command line.
pub fn replay(model: &Model, check: &OpacityCheck, observation: &[String], model_words: &[String]) -> Vec<String> {
    let (question, mut commands) = (check.question(model), Vec::new());
    if observation.len() <= MOST_EVENTS {
        let mut options: Vec<&str> = Vec::new();
        if check.heading.is_argument {
            options.extend(["--check", &question]);
        }
        if let Some(secret) = &model.secret(check.view.secret).name {
            options.extend(["--of", secret]);
        }
        if let Some(intruder) = &model.intruder(check.view.intruder).name {
            options.extend(["--against", intruder]);
        }
        if observation.iter().any(|event| event.starts_with('-')) {
            options.push("--");
        }
        options.extend(observation.iter().map(String::as_str));
        commands.push(command("trace", model_words, &options));
    }
    commands.push(command("show leak", model_words, &["--check", &question]));
    commands.retain(|command| command.len() <= LONGEST_COMMAND);
    commands
}

/// `desc fix`, which mends all the file's checks against this check's intruder. A `max` check has nothing to mend.
pub fn fix(model: &Model, check: &OpacityCheck, model_words: &[String]) -> Option<String> {
    if matches!(check.property, Property::LargestK(_)) {
        return None;
    }
    let question = check.question(model);
    if check.heading.is_argument {
        return Some(command("fix", model_words, &["--check", &question]));
    }
    let mut options: Vec<&str> = Vec::new();
    // The default secret has a name only if `--of` gave it one, and then the file's checks depend on that option.
    if let Some(secret) = &model.secret(model.default_view.secret).name {
        options.extend(["--of", secret]);
    }
    if let Some(intruder) = &model.intruder(check.view.intruder).name {
        options.extend(["--against", intruder]);
    }
    Some(command("fix", model_words, &options))
}

fn command(name: &str, model_words: &[String], options: &[&str]) -> String {
    let words = model_words.iter().map(String::as_str).chain(options.iter().copied());
    format!("desc {name} {}", words.map(shell_word).collect::<Vec<_>>().join(" "))
}

/// The word as a POSIX shell would take it.
fn shell_word(word: &str) -> String {
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "_-+.,/:=@".contains(c));
    let quoted = if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) };
    printable(&quoted).into()
}
