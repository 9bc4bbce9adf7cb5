//! `desc check`.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc;

use super::console::Console;
use super::inputs::{self, Input};
use super::interrupt::on_ctrl_c;
use super::options::{Limits, Questions};
use super::progress::Progress;
use super::reporter::{Documents, FileReporter, Format, Piece};
use super::{Failure, Status, heap};
use crate::api::disk::Disk;
use crate::base::budget::Interrupt;
use crate::base::threads;
use crate::base::wording::{code, listing};
use crate::diagnostic::{Code, Diagnostic, closest};
use crate::engine::Choice;
use crate::lower::{Loaded, Overrides};
use crate::model::{Model, Question, View};
use crate::report::{Style, Tally, add_warnings};
use crate::verdict::{Checker, EngineKind, survey};

#[derive(clap::Args)]
pub struct Arguments {
    /// Model files, folders to search for `.des` files, or `-` for standard input
    #[arg(required_unless_present = "changed", value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// The paths are changed files of any kind: check the models below the current folder that depend on them
    #[arg(long)]
    changed: bool,

    /// How to report
    #[arg(long, default_value = "human")]
    format: Format,

    #[command(flatten)]
    questions: Questions,

    /// Run only the check with this label; may be repeated
    #[arg(long, value_name = "LABEL")]
    only: Vec<String>,

    /// Exit with 2 if there is any warning
    #[arg(long)]
    deny_warnings: bool,

    /// What decides the checks
    #[arg(long, default_value = "auto")]
    engine: Engine,

    /// Say what each search did, and which strategy won
    #[arg(long)]
    stats: bool,

    /// The threads to use; results do not depend on it [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,

    #[command(flatten)]
    limits: Limits,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Engine {
    /// Chooses among the next three, and races them
    Auto,
    /// Antichain searches over numbered states
    Explicit,
    /// Takes a product apart where only seen events join its automata
    Modular,
    /// Searches and proofs over decision diagrams
    Symbolic,
    /// The paper's observer, trees and verifier
    Paper,
}

impl From<Engine> for EngineKind {
    fn from(engine: Engine) -> Self {
        match engine {
            Engine::Auto => Self::Fast(Choice::Auto),
            Engine::Explicit => Self::Fast(Choice::Explicit),
            Engine::Modular => Self::Fast(Choice::Modular),
            Engine::Symbolic => Self::Fast(Choice::Symbolic),
            Engine::Paper => Self::Paper,
        }
    }
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<Status, Failure> {
    let (inputs, disk) =
        if arguments.changed { inputs::affected_by(&arguments.paths) } else { inputs::expand(&arguments.paths) };
    let threads = arguments.threads.map_or_else(threads::cores, usize::from);
    if let [only] = &inputs[..] {
        /// A check of a flat model takes about so many times the size of its file.
        const MEMORY_FACTOR: usize = 8;
        let bytes = only.path.metadata().map_or(0, |file| file.len() as usize);
        heap::use_huge_pages(if threads > 1 { bytes.saturating_mul(MEMORY_FACTOR) } else { 0 });
    }
    let (workers, progress) = (threads.min(inputs.len()), Progress::start());
    let job = Job { arguments, inputs, disk, threads, workers, style: console.out, interrupt: on_ctrl_c(), progress };
    let (mut documents, mut tally) = (Documents::new(arguments.format), Tally::default());
    let mut written = Ok(());
    let mut accept = |piece: Piece| match piece {
        Piece::Text(text) if written.is_ok() => written = job.progress.aside(|| console.print(&text)),
        Piece::Text(_) => job.interrupt.raise(),
        Piece::Done(file_tally, data) => {
            tally += file_tally;
            documents.add(data);
        }
    };
    let labels = job.check_all(&mut accept);
    if job.inputs.len() > 1 && !job.interrupt.is_raised() {
        job.report_unused_labels(&labels, &mut accept);
    }
    written?;
    console.print(&documents.finish(&tally, console.out))?;
    Ok(match tally {
        _ if tally.errors > 0 || arguments.deny_warnings && tally.warnings > 0 => Status::BadInput,
        _ if tally.failed > 0 => Status::Failed,
        _ if tally.unknown + tally.skipped > 0 => Status::Unknown,
        _ => Status::Success,
    })
}

struct Job<'a> {
    arguments: &'a Arguments,
    inputs: Vec<Input>,
    disk: Disk,
    threads: usize,
    /// The files that are checked at the same time.
    workers: usize,
    style: Style,
    interrupt: Interrupt,
    progress: Progress,
}

impl Job<'_> {
    /// Hands over each file's pieces in the order of the files, and returns every label met.
    fn check_all(&self, accept: &mut impl FnMut(Piece)) -> Vec<String> {
        if self.workers == 1 {
            return (0..self.inputs.len()).flat_map(|index| self.check_file(index, accept)).collect();
        }
        let (next, (sender, receiver)) = (AtomicUsize::new(0), mpsc::channel());
        let work = |sender: mpsc::Sender<(usize, Piece)>| {
            let mut labels = Vec::new();
            loop {
                let index = next.fetch_add(1, Relaxed);
                if index >= self.inputs.len() {
                    return labels;
                }
                // Sending fails only if the thread that prints has panicked.
                labels.extend(self.check_file(index, &mut |piece| sender.send((index, piece)).unwrap_or_default()));
            }
        };
        std::thread::scope(|scope| {
            let workers: Vec<_> =
                std::iter::repeat_n(sender, self.workers).map(|sender| scope.spawn(|| work(sender))).collect();
            // The pieces of a file wait here until every earlier file is done.
            let (mut waiting, mut current) = (BTreeMap::<usize, Vec<Piece>>::new(), 0);
            for (index, piece) in receiver {
                waiting.entry(index).or_default().push(piece);
                while let Some(pieces) = waiting.remove(&current) {
                    if let Some(Piece::Done(..)) = pieces.last() {
                        current += 1;
                    }
                    for piece in pieces {
                        accept(piece);
                    }
                }
            }
            workers
                .into_iter()
                .flat_map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .collect()
        })
    }

    fn check_file(&self, index: usize, accept: &mut impl FnMut(Piece)) -> Vec<String> {
        let (arguments, input) = (self.arguments, &self.inputs[index]);
        if self.interrupt.is_raised() {
            accept(Piece::Done(Tally { skipped: 1, ..Tally::default() }, Default::default()));
            return Vec::new();
        }
        let mut loaded = input
            .load(&self.disk, &Overrides { threads: self.threads / self.workers, ..arguments.questions.overrides() });
        let labels = self.select(&mut loaded);
        let budget = arguments.limits.budget(self.workers, self.interrupt.clone());
        if let Some(model) = &loaded.model {
            if arguments.questions.secret.is_some() {
                loaded.diagnostics.extend(unused_secret(model));
            }
            add_warnings(&mut loaded.diagnostics, model, &survey(model, &budget));
        }
        let mut reporter =
            FileReporter::new(arguments.format, arguments.stats, self.style, &loaded, self.replay_words(input), accept);
        if let Some(model) = &loaded.model {
            let mut checker = Checker::new(model, arguments.engine.into(), self.threads, budget.clone());
            for question in model.checks.all() {
                let mut title = question.title(model);
                if self.inputs.len() > 1 {
                    title = format!("{}: {title}", input.path.file_name().unwrap_or_default().display());
                }
                let detail = reporter.detail();
                reporter.check(model, &self.progress.watch(index, title, &budget, || checker.check(question, detail)));
            }
        }
        reporter.finish();
        labels
    }

    /// Applies `--only`, and returns the labels that there were to choose from.
    fn select(&self, loaded: &mut Loaded) -> Vec<String> {
        let only = &self.arguments.only;
        let Some(model) = loaded.model.as_mut().filter(|_| !only.is_empty()) else { return Vec::new() };
        let labels: Vec<String> =
            model.checks.all().iter().filter_map(|it| Some(it.heading().label.clone()?)).collect();
        let is_chosen = |label: &Option<String>| label.as_ref().is_some_and(|label| only.contains(label));
        model.checks.retain(|heading| is_chosen(&heading.label));
        if self.inputs.len() == 1 {
            self.blame_unused_labels(&labels, loaded);
        }
        labels
    }

    fn report_unused_labels(&self, labels: &[String], accept: &mut impl FnMut(Piece)) {
        let mut loaded = Loaded::default();
        self.blame_unused_labels(labels, &mut loaded);
        if !loaded.diagnostics.is_empty() {
            FileReporter::new(self.arguments.format, false, self.style, &loaded, None, accept).finish();
        }
    }

    /// A misspelt label must not pass for a run in which nothing failed.
    fn blame_unused_labels(&self, labels: &[String], loaded: &mut Loaded) {
        for wanted in self.arguments.only.iter().filter(|wanted| !labels.contains(wanted)) {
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
    fn replay_words(&self, input: &Input) -> Option<Vec<String>> {
        let path = input.path.to_str().filter(|_| !input.is_stream)?;
        let path = if path.starts_with('-') { format!("./{path}") } else { path.into() };
        Some([path].into_iter().chain(self.arguments.questions.model_words()).collect())
    }
}

/// `--secret` replaces the unnamed secret, so it changes nothing if every check names another.
fn unused_secret(model: &Model) -> Option<Diagnostic> {
    let (unnamed, first) = (View::default().secret, model.checks.opacity.first()?);
    if model.checks.opacity.iter().any(|check| check.view.secret == unnamed) {
        return None;
    }
    let secret = model.secret(unnamed);
    let span = secret.value.as_ref().map(|value| value.span).or(Some(secret.clauses.first()?.span))?;
    let warning =
        Diagnostic::new(Code::UnusedSecret, span, "no check uses `--secret`, since each names its secret with `of`");
    Some(
        warning
            .label("this has no effect")
            .help(format!("add a check without `of`, as in `--check '{}'`", first.property)),
    )
}
