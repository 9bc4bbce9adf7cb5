//! `desc fmt`.

use std::path::PathBuf;

use super::console::{self, Console};
use super::inputs::{self, Input};
use super::{Failure, Status};
use crate::api::disk::Disk;
use crate::base::wording::code_path;
use crate::formats::{Format, recognise};
use crate::lower;
use crate::report::diff::diff;
use crate::source::Sources;
use crate::syntax::{self, FormatError};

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
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    let file = lower::open(&input.path, None, disk, &mut sources, &mut diagnostics);
    console.diagnose(&diagnostics, &sources);
    let file = file.ok_or(Failure::REPORTED)?;
    if recognise(&file) != Format::Des {
        return Err(Failure::new(format!("{} is not a `.des` file", code_path(&input.path)))
            .help("`desc convert` turns it into one"));
    }
    let formatted = syntax::format(&file).map_err(|error| match error {
        FormatError::Syntax(diagnostics) => {
            console.diagnose(&diagnostics, &sources);
            Failure::REPORTED
        }
        FormatError::MeaningChanged => Failure::new(format!("{}: {error}", code_path(&input.path))),
    })?;
    let is_changed = formatted != file.text;
    if only_check && is_changed {
        return console.print(&diff(&file, &formatted, console.out)).map(|()| Status::Failed);
    } else if !only_check && input.is_stream {
        console.print(&file.with_own_line_ends(formatted))?;
    } else if is_changed {
        console::write(&input.path, &file.with_own_line_ends(formatted))?;
    }
    Ok(Status::Success)
}
