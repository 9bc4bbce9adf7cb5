//! The one writer of files. It changes a file's content, and leaves its links, owner and mode.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use super::{Disk, plainly};
use crate::source::FileSystem;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// What a path leads to, past all symbolic links.
enum Destination {
    /// A stream that this process has open, as `/dev/stdout` and `/dev/fd/3` are.
    Descriptor(u32),
    /// It need not exist.
    File(PathBuf),
}

/// Gives a file this content, or leaves it as it was if that fails. A stream is appended to.
pub fn write_atomically(path: &Path, content: &[u8]) -> io::Result<()> {
    let append = || OpenOptions::new().append(true).open(path)?.write_all(content);
    let written = destination(path).and_then(|destination| match destination {
        Destination::Descriptor(1) => io::stdout().write_all(content).and_then(|()| io::stdout().flush()),
        Destination::Descriptor(2) => io::stderr().write_all(content),
        Destination::Descriptor(_) => append(),
        Destination::File(path) => match fs::metadata(&path) {
            Err(_) => stand_in(&path)?.replace(&path, content),
            Ok(old) if old.is_file() => rewrite(&path, &old, content),
            Ok(_) => append(),
        },
    });
    written.map_err(plainly)
}

pub fn is_standard_output(path: &Path) -> bool {
    path == "-" || matches!(destination(path), Ok(Destination::Descriptor(1)))
}

/// Whether two paths name one file, through links of either kind.
pub fn is_same_file(first: &Path, second: &Path) -> bool {
    #[cfg(unix)]
    if let (Ok(first), Ok(second)) = (fs::metadata(first), fs::metadata(second)) {
        use std::os::unix::fs::MetadataExt;
        return first.is_file() && (first.dev(), first.ino()) == (second.dev(), second.ino());
    }
    Disk::default().identity(first) == Disk::default().identity(second)
}

fn destination(path: &Path) -> io::Result<Destination> {
    let (mut path, descriptors) = (std::path::absolute(path)?, fs::canonicalize("/dev/fd").ok());
    for _ in 0..MOST_LINKS {
        let folder = path.parent().unwrap_or(&path);
        let number = path.file_name().and_then(|name| name.to_str()?.parse().ok());
        if let Some(number) = number
            && fs::canonicalize(folder).is_ok_and(|folder| Some(folder) == descriptors)
        {
            return Ok(Destination::Descriptor(number));
        }
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(Destination::File(path)),
        }
    }
    Err(io::Error::other("its symbolic links go round in a circle"))
}

/// Renaming a new file over the old one is safe even from a crash, so that is done wherever the
/// new one can be all that the old one was. Otherwise the old one is overwritten.
fn rewrite(path: &Path, old: &Metadata, content: &[u8]) -> io::Result<()> {
    if old.permissions().readonly() {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
    }
    // Opening it first keeps a rename from getting round its permissions.
    let file = OpenOptions::new().write(true).open(path)?;
    match stand_in(path) {
        Ok(new) if new.take_on(old).is_ok() => new.replace(path, content),
        _ => overwrite(file, old.len(), content),
    }
}

/// The file grows first, so that a full disk shows before any of the old content is gone.
fn overwrite(mut file: File, old_length: u64, content: &[u8]) -> io::Result<()> {
    let (head, tail) = content.split_at(old_length.min(content.len() as u64) as usize);
    file.seek(io::SeekFrom::End(0))?;
    if let Err(error) = file.write_all(tail) {
        file.set_len(old_length)?;
        return Err(error);
    }
    file.rewind()?;
    file.write_all(head)?;
    file.set_len(content.len() as u64)?;
    file.sync_all()
}

/// A new file that is to take another's name, and is deleted if it does not.
struct StandIn(tempfile::NamedTempFile);

fn stand_in(path: &Path) -> io::Result<StandIn> {
    // Created like any other file, so that it gets the usual permissions and not a temporary file's.
    let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
    tempfile::Builder::new().prefix(".desc-").make_in(path.parent().unwrap_or(path), create).map(StandIn)
}

impl StandIn {
    /// Takes the owner and mode of a file that has no other name.
    #[cfg(unix)]
    fn take_on(&self, old: &Metadata) -> io::Result<()> {
        use std::os::unix::fs::{MetadataExt, fchown};
        if old.nlink() > 1 {
            return Err(io::ErrorKind::TooManyLinks.into());
        }
        fchown(self.0.as_file(), Some(old.uid()), Some(old.gid()))?;
        self.0.as_file().set_permissions(old.permissions())
    }

    /// Here a file's links and owner cannot be read.
    #[cfg(not(unix))]
    fn take_on(&self, _: &Metadata) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    fn replace(mut self, path: &Path, content: &[u8]) -> io::Result<()> {
        self.0.as_file_mut().write_all(content)?;
        self.0.as_file().sync_all()?;
        self.0.persist(path).map(drop).map_err(|error| error.error)
    }
}
