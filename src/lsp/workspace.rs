//! The open buffers, laid over the disk.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lsp_types::{
    Location, Range, TextDocumentContentChangeEvent, TextDocumentPositionParams, Url, WorkspaceFolder,
    WorkspaceFoldersChangeEvent,
};
use serde_json::Value;
use walkdir::{DirEntry, WalkDir};

use super::background::Background;
use super::capabilities::{Capabilities, known_items};
use crate::api::FileSystem;
use crate::api::disk::{self, Disk};
use crate::api::editor::{Analysis, Buffer, FileSpan, Refusal, SourceFile, source_file};

pub struct Workspace {
    pub capabilities: Capabilities,
    pub documents: BTreeMap<Url, Document>,
    /// The disk with the documents laid over it, views aside. Where links or spellings open one
    /// file under several URLs, the first document stands for it.
    disk: Disk,
    folders: BTreeSet<PathBuf>,
}

pub struct Document {
    pub url: Url,
    pub file: Arc<SourceFile>,
    /// The one name of its file, however that is reached.
    pub identity: PathBuf,
    /// Neither a file nor a new buffer, but something like `git:/plant.des?HEAD`, the old side of a
    /// diff. It is checked by itself, and never stands for the file that it is named after.
    pub is_view: bool,
    pub version: i32,
    /// Of the current text, as far as it has got.
    pub analysis: Analysis,
    pub background: Background,
}

impl Workspace {
    /// From the parameters of `initialize`.
    pub fn new(parameters: &Value) -> Self {
        let listed: Vec<WorkspaceFolder> = known_items(&parameters["workspaceFolders"]);
        let mut folders: BTreeSet<PathBuf> = listed.iter().filter_map(|folder| file_path(&folder.uri)).collect();
        // Older editors name one folder, in either of two ways.
        let root = parameters["rootUri"].as_str().and_then(|url| file_path(&url.parse().ok()?));
        folders.extend(root.or_else(|| parameters["rootPath"].as_str().map(PathBuf::from)));
        let capabilities = Capabilities::read(&parameters["capabilities"]);
        Self { capabilities, documents: BTreeMap::new(), disk: Disk::default(), folders }
    }

    pub fn change_folders(&mut self, change: &WorkspaceFoldersChangeEvent) {
        for folder in change.removed.iter().filter_map(|folder| file_path(&folder.uri)) {
            self.folders.remove(&folder);
        }
        self.folders.extend(change.added.iter().filter_map(|folder| file_path(&folder.uri)));
    }

    pub fn open(&mut self, url: Url, version: i32, text: &str) {
        self.close(&url);
        let is_view = file_path(&url).is_none() && url.scheme() != "untitled";
        // What is not on disk has no path, but needs a name.
        let path = file_path(&url).unwrap_or_else(|| format!("{}:{}", url.scheme(), url.path()).into());
        let identity = self.disk.identity(&path);
        let document = Document {
            url: url.clone(),
            file: source_file(&path, text, false),
            identity: identity.clone(),
            is_view,
            version,
            analysis: Analysis::default(),
            background: Background::default(),
        };
        self.documents.insert(url, document);
        self.lay_over_disk(&identity);
    }

    pub fn change(&mut self, url: &Url, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        let Some(document) = self.documents.get_mut(url) else { return };
        for change in changes {
            let old = &document.file;
            document.file = match change.range {
                Some(range) => {
                    let start = self.capabilities.encoding.offset(old, range.start);
                    let end = self.capabilities.encoding.offset(old, range.end).max(start);
                    source_file(&old.path, &[&old.text[..start], &change.text, &old.text[end..]].concat(), old.has_crlf)
                }
                None => source_file(&old.path, &change.text, false),
            };
        }
        document.version = version;
        let identity = document.identity.clone();
        self.lay_over_disk(&identity);
    }

    pub fn close(&mut self, url: &Url) {
        if let Some(document) = self.documents.remove(url) {
            document.background.cancel();
            self.lay_over_disk(&document.identity);
        }
    }

    fn lay_over_disk(&mut self, identity: &Path) {
        match self.standing_for(identity).map(|document| document.file.clone()) {
            Some(file) => self.disk.set_text(identity, &file.text),
            None => self.disk.unset(identity),
        }
    }

    fn standing_for(&self, identity: &Path) -> Option<&Document> {
        self.documents.values().find(|document| !document.is_view && document.identity == identity)
    }

    pub fn document(&self, url: &Url) -> Result<&Document, Refusal> {
        self.documents.get(url).ok_or_else(|| Refusal(format!("{url} is not open")))
    }

    /// A document, and the offset of a position in it.
    pub fn cursor(&self, at: &TextDocumentPositionParams) -> Result<(&Document, usize), Refusal> {
        let document = self.document(&at.text_document.uri)?;
        Ok((document, self.capabilities.encoding.offset(&document.file, at.position)))
    }

    /// The files as a document sees them: its own path gives its own text.
    pub fn files(&self, document: &Document) -> Disk {
        let mut files = self.disk.clone();
        if self.standing_for(&document.identity).is_none_or(|first| first.url != document.url) {
            files.set_text(&document.file.path, &document.file.text);
        }
        files
    }

    pub fn buffer<'a>(&self, document: &'a Document) -> Buffer<'a> {
        Buffer::new(&document.file, self.files(document))
    }

    /// The name that the editor knows one of the document's [`files`](Self::files) by.
    pub fn url(&self, document: &Document, path: &Path) -> Option<Url> {
        if path == document.file.path {
            return Some(document.url.clone());
        }
        let identity = self.disk.identity(path);
        if identity == document.identity {
            return Some(document.url.clone());
        }
        match self.standing_for(&identity) {
            Some(open) => Some(open.url.clone()),
            None => Url::from_file_path(&identity).ok(),
        }
    }

    pub fn range(&self, place: FileSpan) -> Range {
        self.capabilities.encoding.range(place.file, place.span)
    }

    pub fn location(&self, document: &Document, place: FileSpan) -> Option<Location> {
        Some(Location { uri: self.url(document, &place.file.path)?, range: self.range(place) })
    }

    /// The files that might import the document: open ones, and those in its folder and the workspace's.
    pub fn possible_importers(&self, document: &Document) -> Vec<PathBuf> {
        if document.is_view {
            return Vec::new();
        }
        let open = self.documents.values().filter(|open| !open.is_view);
        let mut paths: BTreeSet<PathBuf> = open.map(|open| open.identity.clone()).collect();
        let beside = document.file.path.parent().map(|folder| WalkDir::new(folder).max_depth(1));
        for walk in beside.into_iter().chain(self.folders.iter().map(WalkDir::new)) {
            paths.extend(models_in(walk).map(|path| self.disk.identity(&path)));
        }
        let files = self.files(document);
        paths.into_iter().filter(|path| disk::may_import(&files, path)).collect()
    }
}

/// `Url::to_file_path` alone would also take `git:/plant.des?HEAD` for `/plant.des`.
fn file_path(url: &Url) -> Option<PathBuf> {
    if url.scheme() != "file" || url.query().is_some() || url.fragment().is_some() {
        return None;
    }
    url.to_file_path().ok()
}

/// What `desc check` would find, apart from build folders. The walk is bounded, since a request
/// waits for it and a workspace may be a whole home folder.
fn models_in(walk: WalkDir) -> impl Iterator<Item = PathBuf> {
    const MOST_ENTRIES: usize = 20_000;
    let is_cache = |entry: &DirEntry| entry.file_type().is_dir() && entry.path().join("CACHEDIR.TAG").exists();
    let is_searched =
        move |entry: &DirEntry| entry.depth() == 0 || !(disk::is_skipped(entry.path()) || is_cache(entry));
    let entries = walk.into_iter().filter_entry(is_searched).flatten().take(MOST_ENTRIES);
    entries.map(DirEntry::into_path).filter(|path| disk::is_model(path))
}
