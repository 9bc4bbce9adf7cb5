//! Options that several commands share.

use std::path::Path;
use std::time::Duration;

use bytesize::ByteSize;

use super::console::Console;
use super::interrupt::on_ctrl_c;
use super::{Failure, Status, inputs};
use crate::api::{Model, Options, Overrides};
use crate::base::wording::code_path;

#[derive(clap::Args)]
pub struct Questions {
    /// A check to run in place of the file's, such as 'K-step strong 3'; may be repeated
    #[arg(long = "check", value_name = "CHECK")]
    pub checks: Vec<String>,

    /// The secret states, in place of the file's unnamed secret, such as 3,5
    #[arg(long, value_name = "LIST")]
    pub secret: Option<String>,

    /// The named secret that is meant where a check names none
    #[arg(long, value_name = "SECRET")]
    pub of: Option<String>,

    /// The named intruder that is meant where a check names none
    #[arg(long, value_name = "INTRUDER")]
    pub against: Option<String>,

    /// Events or signals that no intruder is to see, such as open,close; may be repeated
    #[arg(long, value_name = "LIST")]
    pub hide: Vec<String>,

    #[command(flatten)]
    pub constants: Constants,
}

#[derive(clap::Args)]
pub struct Constants {
    /// A value in place of a constant's, such as N=50; may be repeated
    #[arg(long = "const", short = 'D', value_name = "NAME=VALUE")]
    definitions: Vec<String>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// The time for reading a model and for each check, such as 30s or 5m [default: none]
    #[arg(long, value_name = "TIME", value_parser = duration)]
    timeout: Option<Duration>,

    /// The memory for reading a model and for each check, such as 2GiB [default: 40% of what is free]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_memory: Option<ByteSize>,
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.or_else(|| humantime::parse_duration(text).ok()).ok_or("write a time such as 500ms, 30s or 5m")
}

fn size(text: &str) -> Result<ByteSize, &'static str> {
    text.parse().map_err(|_| "write a size such as 512MiB or 2GiB")
}

impl Limits {
    /// With these, Ctrl-C ends the work and not the program. So a stream must be read before.
    pub fn options(&self) -> Options {
        Options { interrupt: on_ctrl_c(), ..self.without_ctrl_c() }
    }

    pub fn without_ctrl_c(&self) -> Options {
        let max_memory = self.max_memory.map(|size| usize::try_from(size.0).unwrap_or(usize::MAX));
        Options { timeout: self.timeout, max_memory, ..Options::default() }
    }
}

impl Constants {
    pub fn overrides(&self) -> Overrides {
        Overrides { constants: self.definitions.clone(), ..Overrides::default() }
    }
}

impl Questions {
    pub fn overrides(&self) -> Overrides {
        Overrides {
            checks: self.checks.clone(),
            secret: self.secret.clone(),
            of: self.of.clone(),
            against: self.against.clone(),
            hide: self.hide.clone(),
            ..self.constants.overrides()
        }
    }

    /// The options that change the model, as words for another command.
    pub fn model_words(&self) -> Vec<String> {
        let constants = self.constants.definitions.iter().map(|definition| ("-D", definition));
        let secret = self.secret.iter().map(|secret| ("--secret", secret));
        let hidden = self.hide.iter().map(|list| ("--hide", list));
        constants.chain(secret).chain(hidden).flat_map(|(option, value)| [option.into(), value.clone()]).collect()
    }
}

/// The format that was asked for, or else the one that the output's extension names, if it has one.
pub fn choose_format<F: clap::ValueEnum>(
    asked: Option<F>,
    output: Option<&Path>,
    help: &str,
) -> Result<Option<F>, Failure> {
    let Some((path, extension)) = output.and_then(|path| Some((path, path.extension()?))).filter(|_| asked.is_none())
    else {
        return Ok(asked);
    };
    let unknown =
        |_| Failure::new(format!("the extension of {} is no format that desc writes", code_path(path))).help(help);
    F::from_str(&extension.to_string_lossy(), true).map(Some).map_err(unknown)
}

/// Reads one model for a command other than `check`, and reports what is wrong with it.
pub fn open_one(
    path: &Path,
    overrides: &Overrides,
    limits: &Limits,
    as_json: bool,
    console: &Console,
) -> Result<Model, Failure> {
    let (path, disk) = inputs::single(path)?;
    let options = limits.options();
    match Model::read(&path, &disk, overrides.clone(), &options) {
        Ok(model) => {
            console.tell(&model.reading_warnings(console.err));
            Ok(model)
        }
        Err(unread) => {
            if as_json {
                console.print(unread.json())?;
            } else {
                console.tell(&unread.text(console.err));
            }
            Err(Failure {
                status: if unread.limit.is_some() { Status::Unknown } else { Status::BadInput },
                ..Failure::REPORTED
            })
        }
    }
}
