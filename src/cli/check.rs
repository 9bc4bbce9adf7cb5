//! `desc check`.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, PoisonError};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::console::Console;
use super::inputs;
use super::options::{Limits, Questions};
use super::progress::Progress;
use super::{Failure, Status};
use crate::api::disk::Disk;
use crate::api::{CheckRequest, Engine, Input, Options, Output, OutputFormat, Piece, Presentation, Tally};
use crate::base::budget::Budget;
use crate::base::heap;
use crate::base::threads;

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
    format: OutputFormat,

    #[command(flatten)]
    questions: Questions,

    /// Run only the checks with this label or of this family; may be repeated
    #[arg(long, value_name = "LABEL")]
    only: Vec<String>,

    /// Exit with 2 if there is any warning
    #[arg(long)]
    deny_warnings: bool,

    /// What decides the checks
    #[arg(long, default_value = "auto", value_parser = engines())]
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

fn engines() -> impl TypedValueParser<Value = Engine> {
    let words = Engine::ALL.map(|(_, word, help)| PossibleValue::new(word).help(help));
    PossibleValuesParser::new(words).try_map(|word| word.parse::<Engine>())
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<Status, Failure> {
    let (inputs, disk) = if arguments.changed {
        inputs::affected_by(&arguments.paths, &arguments.limits.without_ctrl_c())
    } else {
        inputs::expand(&arguments.paths)
    };
    if inputs.len() == 1 {
        heap::use_huge_pages();
    }
    let options =
        Options { engine: arguments.engine, threads: arguments.threads.map(usize::from), ..arguments.limits.options() };
    let request = CheckRequest {
        overrides: arguments.questions.overrides(),
        model_words: arguments.questions.model_words(),
        only: arguments.only.clone(),
        presentation: Presentation { format: arguments.format, style: console.out, has_statistics: arguments.stats },
        file_count: inputs.len(),
        files_at_once: options.thread_count().min(inputs.len()),
        options,
    };
    let printer =
        Printer { output: Output::new(request.presentation), current: 0, waiting: BTreeMap::new(), written: Ok(()) };
    let batch = Batch {
        request,
        inputs,
        disk,
        console,
        progress: Progress::start(),
        printer: Mutex::new(printer),
        file_ended: Condvar::new(),
    };

    let labels = batch.check_all();
    if batch.inputs.len() > 1 && !batch.request.options.interrupt.is_raised() {
        batch.request.report_unused_labels(&labels, &|piece| batch.print(batch.inputs.len(), piece));
    }
    let Printer { output, written, .. } = batch.printer.into_inner().unwrap_or_else(PoisonError::into_inner);
    written?;
    let tally = output.tally;
    console.print(output.finish())?;
    Ok(match tally {
        _ if tally.errors > 0 || arguments.deny_warnings && tally.warnings > 0 => Status::BadInput,
        _ if tally.failed > 0 => Status::Failed,
        _ if tally.unknown + tally.unread > 0 => Status::Unknown,
        _ => Status::Success,
    })
}

/// A file with more output than this goes on only once the earlier files are done.
const MOST_WAITING_BYTES: usize = 1 << 20;

struct Batch<'a> {
    request: CheckRequest,
    inputs: Vec<Input>,
    disk: Disk,
    console: &'a Console,
    progress: Progress,
    printer: Mutex<Printer>,
    file_ended: Condvar,
}

/// Keeps the output in the order of the files.
struct Printer {
    output: Output,
    /// The file whose pieces are printed as they come. Those of later files wait.
    current: usize,
    /// Each file's pieces, and the bytes of their text.
    waiting: BTreeMap<usize, (Vec<Piece>, usize)>,
    written: Result<(), Failure>,
}

impl Batch<'_> {
    /// Returns every label met. This thread takes files too, so all are checked even if no other can be started.
    fn check_all(&self) -> Vec<String> {
        let next = AtomicUsize::new(0);
        let work = || {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            let indices = indices.take_while(|&index| index < self.inputs.len());
            indices.flat_map(|index| self.check_file(index)).collect::<Vec<_>>()
        };
        threads::scope(|scope| {
            let others: Vec<_> =
                (1..self.request.files_at_once).filter_map(|_| threads::spawn_scoped(scope, work)).collect();
            let mut labels = work();
            labels.extend(others.into_iter().flat_map(threads::join));
            labels.sort();
            labels.dedup();
            labels
        })
    }

    fn check_file(&self, index: usize) -> Vec<String> {
        if self.request.options.interrupt.is_raised() {
            self.print(index, Piece::End(Tally { unread: 1, ..Tally::default() }));
            return Vec::new();
        }
        let input = &self.inputs[index];
        let prefix = match input.path.file_name() {
            Some(name) if self.inputs.len() > 1 => format!("{}: ", name.display()),
            _ => String::new(),
        };
        let on_start = |title: &str, budget: &Budget| self.progress.show(index, format!("{prefix}{title}"), budget);
        let check = || self.request.check_file(input, &self.disk, &|piece| self.print(index, piece), &on_start);
        let labels = catch_unwind(AssertUnwindSafe(check));
        self.progress.hide(index);
        labels.unwrap_or_else(|panic| {
            // Later files may be waiting for the end of this one.
            self.print(index, Piece::End(Tally::default()));
            resume_unwind(panic)
        })
    }

    fn print(&self, index: usize, piece: Piece) {
        let is_full =
            |printer: &mut Printer| printer.waiting.get(&index).is_some_and(|&(_, bytes)| bytes > MOST_WAITING_BYTES);
        let printer = self.printer.lock().unwrap_or_else(PoisonError::into_inner);
        let printer = &mut *self.file_ended.wait_while(printer, is_full).unwrap_or_else(PoisonError::into_inner);
        let (pieces, bytes) = printer.waiting.entry(index).or_default();
        if let Piece::Text(text) = &piece {
            *bytes += text.len();
        }
        pieces.push(piece);
        while let Some((pieces, _)) = printer.waiting.remove(&printer.current) {
            for piece in pieces {
                if let Piece::End(_) = piece {
                    printer.current += 1;
                    self.file_ended.notify_all();
                }
                if let Some(text) = printer.output.accept(piece).filter(|_| printer.written.is_ok()) {
                    printer.written = self.progress.aside(|| self.console.print(&text));
                }
            }
        }
        if printer.written.is_err() {
            self.request.options.interrupt.raise();
        }
    }
}
