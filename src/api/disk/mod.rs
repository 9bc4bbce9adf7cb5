//! The real file system.

mod write;

use std::cell::RefCell;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bytesize::ByteSize;
use rustc_hash::FxHashMap;

pub use self::write::{is_same_file, is_standard_output, write_atomically};
use crate::base::limits;
use crate::source::{FileSystem, decode};

/// Files on disk, except those whose content is given: standard input, or an editor's buffers.
#[derive(Clone, Default)]
pub struct Disk {
    overlay: FxHashMap<PathBuf, Arc<[u8]>>,
}

impl Disk {
    pub fn set(&mut self, path: &Path, content: impl Into<Arc<[u8]>>) {
        self.overlay.insert(self.identity(path), content.into());
    }

    /// Lays text over the disk so that it is read back unchanged, with every offset in its place.
    pub fn set_text(&mut self, path: &Path, text: &str) {
        // Decoding drops one byte-order mark, and in a text without `\n` it rewrites Unicode's other line ends.
        let has_other_line_ends = !text.contains('\n') && text.contains(['\u{85}', '\u{2028}', '\u{2029}']);
        self.set(path, ["\u{feff}", text, if has_other_line_ends { "\n" } else { "" }].concat().into_bytes());
    }

    pub fn unset(&mut self, path: &Path) {
        self.overlay.remove(&self.identity(path));
    }
}

impl FileSystem for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        if !self.overlay.is_empty()
            && let Some(content) = self.overlay.get(&self.identity(path))
        {
            return Ok(content.to_vec());
        }
        // Opening a pipe or reading a device could block for ever, so only regular files are opened.
        let metadata = fs::metadata(path).map_err(plainly)?;
        if !metadata.is_file() {
            return Err(io::Error::other(if metadata.is_dir() {
                "it is a folder"
            } else {
                "it is a device or a pipe, not a file"
            }));
        }
        read_limited(fs::File::open(path).map_err(plainly)?, metadata.len())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        let in_real_folder =
            || Some(fs::canonicalize(std::path::absolute(path).ok()?.parent()?).ok()?.join(path.file_name()?));
        fs::canonicalize(path).ok().or_else(in_real_folder).unwrap_or_else(|| path.to_owned())
    }
}

/// Notes the files that are asked for, missing ones too, to learn what a model depends on.
pub struct Recorder<'a> {
    disk: &'a Disk,
    reads: RefCell<Vec<PathBuf>>,
}

impl<'a> Recorder<'a> {
    pub fn new(disk: &'a Disk) -> Self {
        Self { disk, reads: RefCell::default() }
    }

    pub fn into_reads(self) -> Vec<PathBuf> {
        self.reads.into_inner()
    }
}

impl FileSystem for Recorder<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.reads.borrow_mut().push(path.to_owned());
        self.disk.read(path)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.disk.identity(path)
    }
}

/// A quick test that spares loading most files: without the word, a file imports nothing.
pub fn may_import(files: &dyn FileSystem, path: &Path) -> bool {
    let decoded = files.read(path).ok().and_then(|bytes| decode(bytes).ok());
    decoded.is_some_and(|decoded| decoded.text.to_ascii_lowercase().contains("import"))
}

pub fn is_model(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("des"))
}

/// Whether a folder walk passes over a file or folder because it belongs to another program.
pub fn is_skipped(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    // macOS keeps a file's metadata in `._NAME`, and Emacs locks one with a dangling link `.#NAME`.
    if name.starts_with("._") || name.starts_with(".#") {
        return !path.is_dir();
    }
    [".git", ".venv", "node_modules"].contains(&&*name)
}

pub fn read_limited(source: impl Read, expected: u64) -> io::Result<Vec<u8>> {
    let too_large = || {
        io::Error::new(
            io::ErrorKind::FileTooLarge,
            format!("it is larger than the limit of {}", ByteSize(limits::FILE_BYTES)),
        )
    };
    if expected > limits::FILE_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(expected as usize + 1);
    source.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes).map_err(plainly)?;
    if bytes.len() as u64 > limits::FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}

/// An error in the system's words, in lower case and without its number.
pub fn plainly(error: io::Error) -> io::Error {
    let text = error.to_string();
    io::Error::new(error.kind(), text.split(" (os error").next().unwrap_or_default().to_lowercase())
}
