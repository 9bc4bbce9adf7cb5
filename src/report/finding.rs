//! What there is to say about a check beyond its headline.

use super::story::Story;
use crate::diagnostic::Diagnostic;

pub struct Finding {
    pub diagnostic: Diagnostic,
    /// What must go before the message where it stands alone, to say which check it is about.
    pub subject: String,
    /// What follows the source lines in the report for people.
    pub story: Option<Story>,
}

impl Finding {
    /// For a message that names its check itself.
    pub fn plain(diagnostic: Diagnostic) -> Self {
        Self { diagnostic, subject: String::new(), story: None }
    }
}
