//! `desc convert`.

use std::path::PathBuf;

use clap::ValueEnum;

use super::console::Console;
use super::options::{Constants, choose_format, load_one};
use super::{Failure, Status};
use crate::base::budget::{Budget, Interrupt, MemoryCap};
use crate::base::memory;
use crate::formats::write::{Target, write};

#[derive(clap::Args)]
pub struct Arguments {
    /// The model, or `-` for standard input
    file: PathBuf,

    /// The format to write [default: by the extension of `-o`, or else des]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Format>,

    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    constants: Constants,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Des,
    /// DESops and UMDES
    Fsm,
    /// `.fsm` for VEiP, which keeps the secret
    Veip,
    /// libFAUDES
    Gen,
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<Status, Failure> {
    let help = "use `.des`, `.fsm` or `.gen`, or say which with `--to`";
    let target = match choose_format(arguments.to, arguments.output.as_deref(), help)?.unwrap_or(Format::Des) {
        Format::Des => Target::Des,
        Format::Fsm => Target::Fsm,
        Format::Veip => Target::Veip,
        Format::Gen => Target::Gen,
    };
    let (model, loaded) = load_one(&arguments.file, &arguments.constants.overrides(), false, console)?;
    let budget = Budget::new(None, MemoryCap::Share(1, memory::spare_memory), Interrupt::default());
    let mut losses = Vec::new();
    let text = write(&model, target, &budget, &mut losses);
    console.diagnose(&losses, &loaded.sources);
    console.deliver(&text.ok_or(Failure::REPORTED)?, arguments.output.as_deref(), &loaded.sources)?;
    Ok(Status::Success)
}
