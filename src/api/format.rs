//! The formatter.

use super::error::Error;
use super::model::UNNAMED;
use crate::api::disk::Disk;
use crate::lower;
use crate::source::Sources;
use crate::syntax::{self, FormatError};

/// The text of a `.des` file as `desc fmt` would leave it.
pub fn format(text: &str) -> Result<String, Error> {
    let (mut disk, mut sources, mut diagnostics) = (Disk::default(), Sources::default(), Vec::new());
    disk.set(UNNAMED.as_ref(), text.as_bytes());
    let file = lower::open(UNNAMED.as_ref(), None, &disk, &mut sources, &mut diagnostics);
    syntax::format(&*file.ok_or_else(|| Error::new(&diagnostics, &sources))?).map_err(|error| match error {
        FormatError::Syntax(diagnostics) => Error::new(&diagnostics, &sources),
        FormatError::MeaningChanged => Error::plain(error),
    })
}
