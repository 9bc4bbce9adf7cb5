//! A model as a file for another tool, and as bytes for another process.

use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::api::disk::Disk;
use crate::api::model::UNNAMED;
use crate::api::{Diagnostic, Error, Model, Options};
use crate::formats::write::Target;
use crate::lower::Overrides;
use crate::source::FileSystem;

/// What [`Model::export`] can write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileFormat {
    /// Our own.
    Des,
    /// That of DESops and UMDES.
    Fsm,
    /// That of libFAUDES.
    Gen,
}

/// All that a model was read from. People keep pickles, so later versions must go on reading this.
#[derive(Serialize, Deserialize)]
struct Stored {
    /// The path and the text of each file, starting with the one that the user named.
    files: Vec<(String, String)>,
    constants: Vec<String>,
    secret: Option<String>,
    checks: Vec<String>,
}

/// A text that imports nothing, so that the disk need not be asked what its path means.
struct LoneText<'t>(&'t [u8]);

impl FileSystem for LoneText<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        if path == Path::new(UNNAMED) { Ok(self.0.to_vec()) } else { Err(io::ErrorKind::NotFound.into()) }
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }
}

impl Model {
    /// [`Self::parse`] and [`Self::with_checks`] in one reading, for the Python package's small automata.
    #[doc(hidden)]
    pub fn parse_for_check(text: &[u8], check: &str, options: &Options) -> Result<Self, Error> {
        let overrides = Overrides { checks: vec![check.into()], ..Overrides::default() };
        Self::read(UNNAMED.as_ref(), &LoneText(text), overrides, options).map_err(|unread| unread.into_error())
    }

    /// What `desc convert` would write, and a warning for each thing that the format cannot hold.
    pub fn export(&self, format: FileFormat, options: &Options) -> Result<(String, Vec<Diagnostic>), Error> {
        let target = match format {
            FileFormat::Des => Target::Des,
            FileFormat::Fsm => Target::Fsm,
            FileFormat::Gen => Target::Gen,
        };
        let converted = self.convert(target, options)?;
        let diagnostics = converted.diagnostics;
        match converted.text {
            Some(text) => Ok((text, Diagnostic::all(&diagnostics, &self.sources))),
            None => Err(Error::new(&diagnostics, &self.sources)),
        }
    }

    /// The model with all that it imports, in a form that only [`Self::from_bytes`] reads.
    pub fn to_bytes(&self) -> Vec<u8> {
        let Overrides { constants, secret, checks, .. } = self.overrides.clone();
        let files = self.sources.iter().map(|file| (file.name(), file.text.clone())).collect();
        serde_json::to_vec(&Stored { files, constants, secret, checks }).expect("it has only lists and strings")
    }

    /// The model that [`Self::to_bytes`] was called on, whatever has become of its files.
    pub fn from_bytes(bytes: &[u8], options: &Options) -> Result<Self, Error> {
        let stored = serde_json::from_slice(bytes).ok().filter(|stored: &Stored| !stored.files.is_empty());
        let Stored { files, constants, secret, checks } =
            stored.ok_or_else(|| Error::plain("this is no stored model"))?;
        let mut disk = Disk::default();
        for (path, text) in &files {
            disk.set_text(path.as_ref(), text);
        }
        let overrides = Overrides { constants, secret, checks, ..Overrides::default() };
        Self::read(files[0].0.as_ref(), &disk, overrides, options).map_err(|unread| unread.into_error())
    }
}
