//! `desc explain`.

use super::console::Console;
use super::{Failure, Status};
use crate::api::text;
use crate::base::wording::code;

#[derive(clap::Args)]
pub struct Arguments {
    /// A code such as E201
    code: Option<String>,
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<Status, Failure> {
    let text = match &arguments.code {
        None => text::all_codes(),
        Some(name) => text::explain(name).ok_or_else(|| {
            Failure::new(format!("there is no code {}", code(name))).help("`desc explain` lists them all")
        })?,
    };
    console.print(&text).map(|()| Status::Success)
}
