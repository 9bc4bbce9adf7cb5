//! `desc explain`.

use super::console::Console;
use super::{Failure, Status};
use crate::base::wording::code;
use crate::diagnostic::Code;
use crate::report::explain::page;

#[derive(clap::Args)]
pub struct Arguments {
    /// A code such as E201
    code: Option<String>,
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<Status, Failure> {
    let title = |code: Code| format!("{}: {}\n", code.name(), page(code).title);
    let text = match &arguments.code {
        None => Code::ALL.iter().copied().map(title).collect(),
        Some(name) => {
            let unknown =
                || Failure::new(format!("there is no code {}", code(name))).help("`desc explain` lists them all");
            let &code = Code::ALL.iter().find(|code| code.name().eq_ignore_ascii_case(name)).ok_or_else(unknown)?;
            format!("{}\n{}", title(code), page(code).plain_text())
        }
    };
    console.print(&text).map(|()| Status::Success)
}
