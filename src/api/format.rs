//! The formatter.

use std::path::Path;

use super::error::Error;
use super::model::UNNAMED;
use crate::api::disk::Disk;
use crate::base::threads::with_deep_stack;
use crate::diagnostic::Diagnostic;
use crate::formats::{Format, recognise};
use crate::lower;
use crate::report::{Style, diff::diff, human};
use crate::source::{FileSystem, Sources, Unencodable};
use crate::syntax::{self, FormatError};

/// The text of a `.des` file as `desc fmt` would leave it.
pub fn format(text: &str) -> Result<String, Error> {
    let mut disk = Disk::default();
    disk.set(UNNAMED.as_ref(), text.as_bytes());
    let Formatting { sources, diagnostics, text } = Formatting::of(UNNAMED.as_ref(), &disk);
    text.map_err(|why| match why {
        Unformatted::Faulty => Error::new(&diagnostics, &sources),
        _ => Error::plain(why),
    })
}

/// A file, and what the formatter makes of it.
pub(crate) struct Formatting {
    sources: Sources,
    diagnostics: Vec<Diagnostic>,
    text: Result<String, Unformatted>,
}

#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(crate) enum Unformatted {
    /// The diagnostics say how.
    #[error("it has errors")]
    Faulty,
    #[error("it is not a `.des` file")]
    Foreign,
    #[error("{}", FormatError::MeaningChanged)]
    MeaningChanged,
    #[error(transparent)]
    Unencodable(#[from] Unencodable),
}

impl Formatting {
    pub fn of(path: &Path, files: &dyn FileSystem) -> Self {
        let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
        let text = match lower::open(path, None, files, &mut sources, &mut diagnostics) {
            None => Err(Unformatted::Faulty),
            Some(file) if recognise(&file) != Format::Des => Err(Unformatted::Foreign),
            Some(file) => with_deep_stack(|| syntax::format(&file)).map_err(|error| match error {
                FormatError::Syntax(errors) => {
                    diagnostics.extend(errors);
                    Unformatted::Faulty
                }
                FormatError::MeaningChanged => Unformatted::MeaningChanged,
            }),
        };
        Self { sources, diagnostics, text }
    }

    pub fn diagnostics(&self, style: Style) -> String {
        human::diagnostics(&self.diagnostics, &self.sources, style)
    }

    pub fn is_changed(&self) -> Result<bool, Unformatted> {
        Ok(self.text()? != self.sources.root().text)
    }

    pub fn diff(&self, style: Style) -> Result<String, Unformatted> {
        self.text().map(|text| diff(self.sources.root(), text, style))
    }

    /// In the file's own encoding, and with its line ends.
    pub fn bytes(&self) -> Result<Vec<u8>, Unformatted> {
        self.text().and_then(|text| Ok(self.sources.root().encoded(text)?))
    }

    fn text(&self) -> Result<&str, Unformatted> {
        self.text.as_deref().map_err(|&why| why)
    }
}
