//! How a command ends.

use crate::base::budget::Limit;

/// Where several apply, the later one here wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success,
    Unknown,
    Failed,
    BadInput,
}

/// The end of a command that could not do its job.
pub struct Failure {
    pub status: Status,
    /// `None` if diagnostics have said it already.
    pub message: Option<String>,
    pub help: Option<String>,
}

impl Failure {
    pub const REPORTED: Self = Self { status: Status::BadInput, message: None, help: None };

    pub fn new(message: impl Into<String>) -> Self {
        Self { message: Some(message.into()), ..Self::REPORTED }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Self {
        Self { status: Status::Unknown, ..Self::new(limit.to_string()) }
            .help("`--timeout` and `--max-memory` set the limits")
    }
}
