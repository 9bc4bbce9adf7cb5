//! From the paths on the command line to the files that they stand for.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use walkdir::WalkDir;

use super::Failure;
pub(super) use crate::api::Input;
use crate::api::disk::{self, Disk};
use crate::api::{FileSystem, Options, imports_of, may_have_checks};
use crate::base::wording::code_path;

const STANDARD_INPUT: &str = "<stdin>";

fn on_disk(path: PathBuf, problem: Option<String>) -> Input {
    Input { path, is_stream: false, problem }
}

pub fn expand(paths: &[PathBuf]) -> (Vec<Input>, Disk) {
    let (mut inputs, mut disk) = (Vec::<Input>::new(), Disk::default());
    for path in paths {
        if path.is_dir() {
            inputs.extend(models_in(path));
        } else if path != "-" || inputs.iter().all(|input| input.path != Path::new(STANDARD_INPUT)) {
            inputs.push(file(path, &mut disk));
        }
    }
    (inputs, disk)
}

/// The models whose verdicts may have changed with these files: the `.des` files among them, and
/// those below the current folder that import one, directly or not. A commit hook is not told of
/// deleted files, so an import that is missing counts as changed.
pub fn affected_by(changed: &[PathBuf], options: &Options) -> (Vec<Input>, Disk) {
    let disk = Disk::default();
    let identities: FxHashSet<PathBuf> = changed.iter().map(|path| disk.identity(path)).collect();
    let mut models: BTreeSet<PathBuf> =
        changed.iter().filter(|path| disk::is_model(path) && path.exists()).map(|path| without_dot(path)).collect();
    let mut imported = FxHashSet::default();
    for candidate in models_in(Path::new(".")) {
        let imports = imports_of(&candidate.path, &disk, options);
        let is_changed = |import: &PathBuf| identities.contains(import) || !import.exists();
        if imports.as_ref().is_none_or(|imports| imports.iter().any(is_changed)) {
            models.insert(without_dot(&candidate.path));
        }
        imported.extend(imports.into_iter().flatten());
    }
    // A part of a model may be wrong on its own, so its importers answer for it.
    let is_part = |path: &Path| imported.contains(&disk.identity(path)) && !may_have_checks(path, &disk, options);
    let inputs = models.into_iter().filter(|path| !is_part(path)).map(|path| on_disk(path, None)).collect();
    (inputs, disk)
}

fn without_dot(path: &Path) -> PathBuf {
    path.strip_prefix(".").unwrap_or(path).to_owned()
}

pub fn single(path: &Path) -> Result<(PathBuf, Disk), Failure> {
    let mut disk = Disk::default();
    let Input { path, problem, .. } = file(path, &mut disk);
    match problem {
        Some(problem) => Err(Failure::new(problem)),
        None => Ok((path, disk)),
    }
}

fn file(path: &Path, disk: &mut Disk) -> Input {
    if path == "-" {
        stream(Path::new(STANDARD_INPUT), disk::read_limited(io::stdin().lock(), 0), disk)
    } else if is_pipe(path) {
        stream(path, std::fs::File::open(path).and_then(|pipe| disk::read_limited(pipe, 0)), disk)
    } else {
        on_disk(path.to_owned(), None)
    }
}

/// A stream can be read only once, so its content is laid over the disk.
fn stream(path: &Path, content: io::Result<Vec<u8>>, disk: &mut Disk) -> Input {
    let mut input = Input { path: path.to_owned(), is_stream: true, problem: None };
    match content {
        Ok(bytes) => disk.set(path, bytes),
        Err(error) => input.problem = Some(format!("cannot read {}: {error}", code_path(path))),
    }
    input
}

#[cfg(unix)]
fn is_pipe(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| std::os::unix::fs::FileTypeExt::is_fifo(&metadata.file_type()))
}

#[cfg(not(unix))]
fn is_pipe(_: &Path) -> bool {
    false
}

/// Links are followed, and each folder is entered once, however many ways lead to it.
fn models_in(folder: &Path) -> Vec<Input> {
    let mut entered = FxHashSet::default();
    let is_wanted = |entry: &walkdir::DirEntry| {
        if entry.depth() > 0 && disk::is_skipped(entry.path()) {
            return false;
        }
        !entry.file_type().is_dir() || entered.insert(entry.path().canonicalize().ok())
    };
    let mut inputs = Vec::new();
    for entry in WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter().filter_entry(is_wanted) {
        match entry {
            Ok(entry) if !entry.file_type().is_dir() && disk::is_model(entry.path()) => {
                inputs.push(on_disk(entry.into_path(), None))
            }
            Ok(_) => {}
            Err(error) => {
                // A loop hides no file, and a dangling link matters only if it is named like a model.
                let path = error.path().unwrap_or(folder).to_owned();
                let matters = !disk::is_skipped(&path) && (disk::is_model(&path) || path.is_dir());
                if let Some(error) = error.into_io_error().filter(|_| matters) {
                    let problem = format!("cannot read {}: {}", code_path(&path), disk::plainly(error));
                    inputs.push(on_disk(path, Some(problem)));
                }
            }
        }
    }
    if inputs.is_empty() {
        let problem = format!("the folder {} holds no `.des` file", code_path(folder));
        inputs.push(on_disk(folder.to_owned(), Some(problem)));
    }
    inputs
}
