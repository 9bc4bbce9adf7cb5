//! `desc check` for one file: from its path to the pieces of its report.

use std::path::PathBuf;

use super::options::Options;
use super::reading::{load, warn_of_slips};
use crate::base::budget::Budget;
use crate::base::threads;
use crate::base::wording::{code, listing};
use crate::diagnostic::{Code, Diagnostic, closest};
use crate::lower::{Loaded, Overrides};
use crate::model::{Model, View};
use crate::report::output::{FileOutput, Piece, Presentation};
use crate::source::FileSystem;

pub struct Input {
    pub path: PathBuf,
    /// Standard input or a pipe, which cannot be named again or written back.
    pub is_stream: bool,
    /// Why there is nothing to read.
    pub problem: Option<String>,
}

/// What is asked of every file.
pub struct CheckRequest {
    pub overrides: Overrides,
    /// The options that change the model, as words for the commands that a report offers.
    pub model_words: Vec<String>,
    /// The labels of the checks to run. With none, all are run.
    pub only: Vec<String>,
    pub options: Options,
    pub presentation: Presentation,
    pub file_count: usize,
    /// How many files are checked at the same time, and so share the memory.
    pub files_at_once: usize,
}

impl CheckRequest {
    /// `on_start` is told the title of each piece of work as it starts. Returns the labels that `only` chose among.
    pub fn check_file(
        &self,
        input: &Input,
        files: &dyn FileSystem,
        send: &dyn Fn(Piece),
        on_start: &dyn Fn(&str, &Budget),
    ) -> Vec<String> {
        threads::with_deep_stack(|| {
            let budget = self.options.shared_budget(self.files_at_once);
            on_start("reading", &budget);
            let mut loaded = self.load(input, files, &budget);
            let labels = self.select(&mut loaded);
            if let Some(model) = loaded.model.as_ref().filter(|_| self.overrides.secret.is_some()) {
                loaded.diagnostics.extend(unused_secret(model));
            }
            on_start("looking for likely mistakes", &budget);
            warn_of_slips(&mut loaded, &budget);

            let model_words = self.words_for(input);
            let mut output = FileOutput::start(self.presentation, &loaded, model_words.as_deref(), send);
            if let Some(model) = &loaded.model {
                let mut checker = self.options.checker(model, budget.clone());
                for question in model.checks.all() {
                    on_start(&question.title(model), &budget);
                    output.add(model, &checker.check(question, output.detail()));
                }
            }
            output.finish();
            labels
        })
    }

    /// With several files, a label is wrong only if none of them has it. So that is told after the last.
    pub fn report_unused_labels(&self, labels: &[String], send: &dyn Fn(Piece)) {
        let mut loaded = Loaded::default();
        self.blame_unused_labels(labels, &mut loaded);
        if !loaded.diagnostics.is_empty() {
            FileOutput::start(self.presentation, &loaded, None, send).finish();
        }
    }

    fn load(&self, input: &Input, files: &dyn FileSystem, budget: &Budget) -> Loaded {
        let Some(problem) = &input.problem else {
            let threads = self.options.thread_count() / self.files_at_once;
            return load(&input.path, files, &Overrides { threads, ..self.overrides.clone() }, budget);
        };
        let mut loaded = Loaded::default();
        let span = loaded.sources.add(&input.path, String::new()).span(0..0);
        loaded.diagnostics.push(Diagnostic::new(Code::Unreadable, span, problem));
        loaded
    }

    /// Applies `only`, and returns the labels that there were to choose from.
    fn select(&self, loaded: &mut Loaded) -> Vec<String> {
        let Some(model) = loaded.model.as_mut().filter(|_| !self.only.is_empty()) else { return Vec::new() };
        let labels: Vec<String> = model.checks.all().iter().filter_map(|check| check.heading().label.clone()).collect();
        let is_chosen = |label: &String| self.only.iter().any(|wanted| is_member(label, wanted));
        model.checks.retain(|heading| heading.label.as_ref().is_some_and(is_chosen));
        if self.file_count == 1 {
            self.blame_unused_labels(&labels, loaded);
        }
        labels
    }

    /// A misspelt label must not pass for a run in which nothing failed.
    fn blame_unused_labels(&self, labels: &[String], loaded: &mut Loaded) {
        for wanted in self.only.iter().filter(|wanted| !labels.iter().any(|label| is_member(label, wanted))) {
            let span = loaded.sources.add("--only".as_ref(), wanted.replace('\n', " ")).span(0..wanted.len());
            let error = Diagnostic::new(Code::BadLabel, span, format!("no check has the label {}", code(wanted)));
            loaded.diagnostics.push(match closest(wanted, labels.iter().map(String::as_str)) {
                Some(label) => error.suggest(label),
                None if labels.is_empty() => {
                    error.help("a label stands before a colon, as in `check privacy: current-state;`")
                }
                None => error.help(format!("use {}", listing(labels.iter().map(code), "or"))),
            });
            loaded.model = None;
        }
    }

    /// The words that name this model to another command.
    fn words_for(&self, input: &Input) -> Option<Vec<String>> {
        let path = input.path.to_str().filter(|_| !input.is_stream)?;
        let path = if path.starts_with('-') { format!("./{path}") } else { path.into() };
        Some([path].into_iter().chain(self.model_words.iter().cloned()).collect())
    }
}

/// Whether a name is the one wanted, or a member of its family, as `say[1]` is of `say`.
pub(super) fn is_member(name: &str, wanted: &str) -> bool {
    name.strip_prefix(wanted).is_some_and(|rest| rest.is_empty() || rest.starts_with('['))
}

/// `--secret` replaces the unnamed secret, so it changes nothing if every check of a secret names another.
fn unused_secret(model: &Model) -> Option<Diagnostic> {
    let unnamed = View::default().secret;
    let used: Vec<View> = model.checks.all().iter().filter_map(|question| question.view()).collect();
    if used.is_empty() || used.iter().any(|view| view.secret == unnamed) {
        return None;
    }
    let secret = model.secret(unnamed);
    let span = secret.value.as_ref().map(|value| value.span).or(Some(secret.clauses.first()?.span))?;
    let example = model.checks.opacity.first().map_or("current-state".into(), |check| check.property.to_string());
    let message = "no check uses `--secret`, since each names its secret with `of`";
    let help = format!("add a check without `of`, as in `--check '{example}'`");
    Some(Diagnostic::new(Code::UnusedSecret, span, message).label("this has no effect").help(help))
}
