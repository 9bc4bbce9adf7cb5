//! Standard output and standard error, and files written in their place.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use super::interrupt;
use super::status::{Failure, Status};
use crate::api::{Sources, Style, disk, text};
use crate::base::wording::code_path;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Colour {
    Auto,
    Always,
    Never,
}

pub struct Console {
    pub out: Style,
    pub err: Style,
}

impl Console {
    pub fn new(colour: Colour) -> Self {
        let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
        let style = |is_terminal: bool| {
            let has_colour = match colour {
                Colour::Always => true,
                Colour::Never => false,
                Colour::Auto => {
                    is_terminal && variable("NO_COLOR").is_none() && variable("TERM").as_deref() != Some("dumb")
                }
            };
            let measured = || is_terminal.then(terminal_size::terminal_size).flatten().map(|(width, _)| width.0.into());
            let width = measured().or_else(|| variable("COLUMNS")?.parse().ok()).unwrap_or(80);
            Style { has_colour, width: width.clamp(40, 140) }
        };
        Self { out: style(io::stdout().is_terminal()), err: style(io::stderr().is_terminal()) }
    }

    /// A reader that has left, as `head` does, is no failure: the exit code still tells the verdict.
    pub fn print(&self, text: impl AsRef<[u8]>) -> Result<(), Failure> {
        let mut out = io::stdout().lock();
        match out.write_all(text.as_ref()).and_then(|()| out.flush()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Failure::new(format!("cannot write the output: {}", disk::plainly(error))))
            }
            _ => Ok(()),
        }
    }

    /// Writes to the file if there is one, unless that is one of the sources.
    pub fn deliver(&self, text: impl AsRef<[u8]>, output: Option<&Path>, sources: &Sources) -> Result<(), Failure> {
        let Some(path) = output.filter(|&path| path != "-") else { return self.print(text) };
        require_no_input(path, sources)?;
        write(path, text)
    }

    pub fn fail(&self, failure: &Failure) -> Status {
        if let Some(message) = &failure.message {
            self.tell(&text::failure(message, failure.help.as_deref(), self.err));
        }
        failure.status
    }

    /// If standard error cannot be written, there is nowhere left to say so.
    pub fn tell(&self, text: &str) {
        io::stderr().write_all(text.as_bytes()).ok();
    }
}

pub fn require_no_input(output: &Path, sources: &Sources) -> Result<(), Failure> {
    if sources.iter().any(|source| disk::is_same_file(&source.path, output)) {
        let message = format!("{} is an input, and would be lost", code_path(output));
        return Err(Failure::new(message).help("give `-o` another name"));
    }
    Ok(())
}

pub fn write(path: &Path, text: impl AsRef<[u8]>) -> Result<(), Failure> {
    if interrupt::was_pressed() {
        let message = format!("{} was not written, since the work was interrupted", code_path(path));
        return Err(Failure { status: Status::Unknown, ..Failure::new(message) });
    }
    disk::write_atomically(path, text.as_ref())
        .map_err(|error| Failure::new(format!("cannot write {}: {error}", code_path(path))))
}
