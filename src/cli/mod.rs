//! The command line: one file for each command.

mod check;
mod console;
mod convert;
mod explain;
mod fix;
mod fmt;
mod inputs;
mod interrupt;
mod options;
mod progress;
mod show;
mod status;
mod trace;
mod verbose;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use self::console::{Colour, Console};
use self::status::{Failure, Status};
use crate::base::threads::with_deep_stack;

/// Checks what an intruder who sees only some events can learn about a secret
#[derive(Parser)]
#[command(name = "desc", version, after_help = EXIT_CODES, max_term_width = 100)]
struct Arguments {
    #[command(subcommand)]
    command: Command,

    /// When to use colour; `auto` also heeds NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    color: Colour,

    /// Log what the methods are doing, on standard error
    #[arg(short, long, global = true)]
    verbose: bool,
}

const EXIT_CODES: &str =
    "Exit codes: 0 every check passed, 1 a check failed, 2 bad input or usage, 3 a limit was reached";

#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Run the checks of models
    Check(check::Arguments),
    /// Find the least change that ends a leak, or show that there is none
    Fix(fix::Arguments),
    /// Follow an observation, and tell what the intruder knows after each event
    Trace(trace::Arguments),
    /// List or draw a model, a failed check, a construction, or how leakage grows
    Show(show::Arguments),
    /// Convert a model to `.des`, `.fsm`, `.pfa` or `.gen`
    Convert(convert::Arguments),
    /// Format `.des` files in place
    Fmt(fmt::Arguments),
    /// Run the language server on standard input and output
    #[cfg(feature = "lsp")]
    Lsp {
        /// Accepted because some editors always pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Explain a diagnostic code, or list them all
    Explain(explain::Arguments),
    /// Print a script that completes commands in a shell
    Completions { shell: clap_complete::Shell },
}

/// The whole program. It is public only for `main`, and is no part of the library's interface.
pub fn run() -> ExitCode {
    ExitCode::from(run_with(std::env::args_os()))
}

/// The same for the Python package, whose process has the interpreter's arguments. The first is the program's name.
pub fn run_with(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments = Arguments::parse_from(arguments);
    if arguments.verbose {
        verbose::start();
    }
    let console = Console::new(arguments.color);
    // `api` would move to a deep stack for each call. This does it once, and covers the dropping of a model too.
    let result = with_deep_stack(|| match arguments.command {
        Command::Check(arguments) => check::run(&arguments, &console),
        Command::Fix(arguments) => fix::run(&arguments, &console),
        Command::Trace(arguments) => trace::run(&arguments, &console),
        Command::Show(arguments) => show::run(&arguments, &console),
        Command::Convert(arguments) => convert::run(&arguments, &console),
        Command::Fmt(arguments) => fmt::run(&arguments, &console),
        #[cfg(feature = "lsp")]
        Command::Lsp { .. } => crate::lsp::serve()
            .map(|()| Status::Success)
            .map_err(|error| Failure { status: Status::Failed, ..Failure::new(error.to_string()) }),
        Command::Explain(arguments) => explain::run(&arguments, &console),
        Command::Completions { shell } => completions(shell, &console),
    });
    match result.unwrap_or_else(|failure| console.fail(&failure)) {
        Status::Success => 0,
        Status::Failed => 1,
        Status::BadInput => 2,
        Status::Unknown => 3,
    }
}

fn completions(shell: clap_complete::Shell, console: &Console) -> Result<Status, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "desc", &mut script);
    console.print(script).map(|()| Status::Success)
}
