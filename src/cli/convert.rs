//! `desc convert`.

use std::path::PathBuf;

use super::console::Console;
use super::options::{Constants, Limits, choose_format, open_one};
use super::{Failure, Status};
use crate::api::{Target, text};

#[derive(clap::Args)]
pub struct Arguments {
    /// The model, or `-` for standard input
    file: PathBuf,

    /// The format to write [default: by the extension of `-o`, or else des]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Target>,

    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    constants: Constants,

    #[command(flatten)]
    limits: Limits,
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<Status, Failure> {
    let help = "use `.des`, `.fsm`, `.pfa` or `.gen`, or say which with `--to`";
    let target = choose_format(arguments.to, arguments.output.as_deref(), help)?.unwrap_or(Target::Des);
    let model = open_one(&arguments.file, &arguments.constants.overrides(), &arguments.limits, false, console)?;
    let converted = model.convert(target, &arguments.limits.options()).map_err(|limit| Failure {
        status: Status::Unknown,
        ..Failure::new(format!("nothing was written: {}", limit.to_string().replace("the check", "the work")))
    })?;
    console.tell(&text::diagnostics(&converted.diagnostics, &model.sources, console.err));
    console.deliver(converted.text.ok_or(Failure::REPORTED)?, arguments.output.as_deref(), &model.sources)?;
    Ok(Status::Success)
}
