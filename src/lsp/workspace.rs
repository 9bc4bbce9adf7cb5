//! The open buffers, laid over the disk.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use lsp_types::{Location, TextDocumentContentChangeEvent, TextDocumentPositionParams, Url};
use walkdir::WalkDir;

use super::analysis::Analysis;
use super::position::Encoding;
use crate::budget::Interrupt;
use crate::disk::Disk;
use crate::lower::{self, Loaded, Overrides};
use crate::source::{FileSystem, SourceFile, Sources, Span, decode};

/// Why a request cannot be met, for the user to read.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(pub String);

pub struct Workspace {
    pub documents: BTreeMap<Url, Document>,
    pub disk: Disk,
    pub encoding: Encoding,
    pub folders: Vec<PathBuf>,
}

pub struct Document {
    pub file: Arc<SourceFile>,
    pub version: i32,
    /// Of the current text, as far as it has got.
    pub analysis: Analysis,
    /// The last analysis in which the model had no error, for use while it is half typed.
    pub last_sound: Option<Arc<Loaded>>,
    pub interrupt: Interrupt,
    /// Held while the document is analysed, so that fast typing cannot pile up work.
    pub turn: Arc<Mutex<()>>,
}

impl Workspace {
    pub fn open(&mut self, url: Url, version: i32, text: &str) {
        self.close(&url);
        // A buffer that was never saved has no path, but needs a name.
        let path = url.to_file_path().unwrap_or_else(|()| url.as_str().replace('/', "_").into());
        let file = buffer(&path, text);
        self.disk.set(&path, file.text.as_bytes());
        let (analysis, interrupt, turn) = Default::default();
        self.documents.insert(url, Document { file, version, analysis, last_sound: None, interrupt, turn });
    }

    pub fn change(&mut self, url: &Url, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        let Some(document) = self.documents.get_mut(url) else { return };
        for TextDocumentContentChangeEvent { range, text, .. } in changes {
            let old = &document.file;
            let range = range.map_or(0..old.text.len(), |range| {
                let [start, end] = [range.start, range.end].map(|position| self.encoding.offset(old, position));
                start..end.max(start)
            });
            document.file = buffer(&old.path, &[&old.text[..range.start], &text, &old.text[range.end..]].concat());
        }
        document.version = version;
        self.disk.set(&document.file.path, document.file.text.as_bytes());
    }

    pub fn close(&mut self, url: &Url) {
        if let Some(document) = self.documents.remove(url) {
            document.interrupt.raise();
            self.disk.unset(&document.file.path);
        }
    }

    pub fn document(&self, url: &Url) -> Result<&Document, Refusal> {
        self.documents.get(url).ok_or_else(|| Refusal(format!("{url} is not open")))
    }

    /// A document, and the offset of a position in it.
    pub fn cursor(&self, at: &TextDocumentPositionParams) -> Result<(&Document, usize), Refusal> {
        let document = self.document(&at.text_document.uri)?;
        Ok((document, self.encoding.offset(&document.file, at.position)))
    }

    /// The document's current text, lowered.
    pub fn loaded(&self, document: &Document) -> Arc<Loaded> {
        document
            .analysis
            .loaded
            .clone()
            .unwrap_or_else(|| lower::load(&document.file.path, &self.disk, &Overrides::default()).into())
    }

    /// The name that the editor knows a file by.
    pub fn url(&self, path: &Path) -> Option<Url> {
        let open_as = |is_same: &dyn Fn(&Path) -> bool| {
            self.documents.iter().find(|(_, document)| is_same(&document.file.path)).map(|(url, _)| url.clone())
        };
        open_as(&|own| own == path).or_else(|| {
            let identity = self.disk.identity(path);
            open_as(&|own| self.disk.identity(own) == identity).or_else(|| Url::from_file_path(&identity).ok())
        })
    }

    pub fn location(&self, sources: &Sources, span: Span) -> Option<Location> {
        let file = sources.file(span.file);
        Some(Location { uri: self.url(&file.path)?, range: self.encoding.range(file, span) })
    }

    /// The files that might import the document: open ones, and those in its folder and the workspace's.
    pub fn possible_importers(&self, document: &Document) -> Vec<PathBuf> {
        const MOST_ENTRIES: usize = 20_000;
        let is_searched = |entry: &walkdir::DirEntry| {
            let name = entry.file_name().to_string_lossy();
            entry.depth() == 0 || !(name.starts_with('.') || name == "target" || name == "node_modules")
        };
        let beside = document.file.path.parent().map(|folder| WalkDir::new(folder).max_depth(1));
        let walks = beside.into_iter().chain(self.folders.iter().map(WalkDir::new));
        let on_disk = walks.flat_map(|walk| walk.into_iter().filter_entry(is_searched).flatten().take(MOST_ENTRIES));
        let on_disk = on_disk
            .map(walkdir::DirEntry::into_path)
            .filter(|path| path.extension().is_some_and(|extension| extension == "des"));
        let open = self.documents.values().map(|document| document.file.path.clone());
        let mut paths: Vec<PathBuf> = open.chain(on_disk).map(|path| self.disk.identity(&path)).collect();
        paths.sort();
        paths.dedup();
        let imports =
            |bytes: Vec<u8>| decode(bytes).is_ok_and(|decoded| decoded.text.to_ascii_lowercase().contains("import"));
        paths.retain(|path| self.disk.read(path).is_ok_and(imports));
        paths
    }
}

/// Line ends are made uniform, as in any file that is read. No position changes by that.
fn buffer(path: &Path, text: &str) -> Arc<SourceFile> {
    Sources::default().add(path, text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n"))
}
