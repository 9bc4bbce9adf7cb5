//! `desc fmt`.

use std::path::PathBuf;

use super::console::{self, Console};
use super::inputs::{self, Input};
use super::{Failure, Status};
use crate::api::disk::Disk;
use crate::api::format::{Formatting, Unformatted};
use crate::base::wording::code_path;

#[derive(clap::Args)]
pub struct Arguments {
    /// `.des` files, folders to search for them, or `-` for standard input to standard output
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Change nothing; print a diff and exit with 1 if a file is not formatted
    #[arg(long)]
    check: bool,
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<Status, Failure> {
    let (inputs, disk) = inputs::expand(&arguments.paths);
    let mut worst = Status::Success;
    for input in &inputs {
        let status = format_one(input, &disk, arguments.check, console);
        worst = worst.max(status.unwrap_or_else(|failure| console.fail(&failure)));
    }
    Ok(worst)
}

fn format_one(input: &Input, disk: &Disk, only_check: bool, console: &Console) -> Result<Status, Failure> {
    if let Some(problem) = &input.problem {
        return Err(Failure::new(problem));
    }
    let formatting = Formatting::of(&input.path, disk);
    console.tell(&formatting.diagnostics(console.err));
    let failure = |why| match why {
        Unformatted::Faulty => Failure::REPORTED,
        Unformatted::Foreign => Failure::new(format!("{} is not a `.des` file", code_path(&input.path)))
            .help("`desc convert` turns it into one"),
        _ => Failure::new(format!("cannot format {}: {why}", code_path(&input.path))),
    };
    let is_changed = formatting.is_changed().map_err(failure)?;
    if only_check && is_changed {
        return console.print(formatting.diff(console.out).map_err(failure)?).map(|()| Status::Failed);
    } else if !only_check && input.is_stream {
        console.print(formatting.bytes().map_err(failure)?)?;
    } else if is_changed {
        console::write(&input.path, formatting.bytes().map_err(failure)?)?;
    }
    Ok(Status::Success)
}
