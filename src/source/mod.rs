//! Bytes to text, files, and places in them.

mod decode;
mod encode;
mod file;
mod span;
mod spelling;

use std::io;
use std::path::{Path, PathBuf};

pub use decode::{Encoding, NotText, decode};
pub use encode::Unencodable;
pub use file::{Position, SourceFile, Sources};
pub use span::{FileId, Span};
pub use spelling::{literal, normalised, spelled};

/// Where imports come from: the disk, an editor's buffers, or a test's table.
pub trait FileSystem {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// One name for a file, however it is reached.
    fn identity(&self, path: &Path) -> PathBuf;
}
