//! `desc trace`.

use std::path::PathBuf;

use super::console::Console;
use super::options::{Limits, Questions, open_one};
use super::progress::Progress;
use super::{Failure, Status};
use crate::api::TraceFormat;

#[derive(clap::Args)]
pub struct Arguments {
    /// The model, or `-` for standard input
    file: PathBuf,

    /// What the intruder sees, one event after the other
    #[arg(value_name = "EVENT")]
    events: Vec<String>,

    #[arg(long, default_value = "text")]
    format: Format,

    #[command(flatten)]
    questions: Questions,

    #[command(flatten)]
    limits: Limits,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    #[value(alias = "human")]
    Text,
    Json,
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<Status, Failure> {
    let is_json = arguments.format == Format::Json;
    let model = open_one(&arguments.file, &arguments.questions.overrides(), &arguments.limits, is_json, console)?;
    let format = if is_json { TraceFormat::Json } else { TraceFormat::Text(console.out) };
    let (budget, progress, mut written) = (arguments.limits.options().budget(), Progress::start(), Ok(()));
    let print = |text: String| {
        if written.is_ok() {
            written = progress.aside(|| console.print(&text));
        }
    };
    let followed =
        progress.watch(0, "the trace".into(), &budget, || model.trace(&arguments.events, format, &budget, print));
    written?;
    match followed? {
        Some(impossible) => Err(Failure::new(impossible.message).help(impossible.help)),
        None => Ok(Status::Success),
    }
}
