//! The model as the user gave it, and the texts that a mended model can start from.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::edit::{apply, insertion, removal};
use super::statement::statements;
use crate::base::budget::{Budget, Limit};
use crate::fix::outcome::Edit;
use crate::formats::write::des;
use crate::formats::{Format, recognise};
use crate::lower::{self, Overrides};
use crate::model::Model;
use crate::source::{FileSystem, SourceFile, Sources};
use crate::verdict::can_reach;

#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub model: &'a Model,
    pub sources: &'a Sources,
    pub files: &'a dyn FileSystem,
    pub overrides: &'a Overrides,
}

pub struct Rewriter<'a> {
    pub source: Source<'a>,
    /// Where the mended model will be kept, if not in the place of the user's file.
    pub destination: Option<&'a Path>,
    pub budget: &'a Budget,
}

/// A `.des` text that means the model, when it is read with the overrides.
pub struct Base {
    pub file: Arc<SourceFile>,
    pub overrides: Overrides,
    pub is_own_file: bool,
}

impl Base {
    fn new(path: &Path, text: String) -> Self {
        Self { file: Sources::default().add(path, text), overrides: Overrides::default(), is_own_file: false }
    }
}

impl Rewriter<'_> {
    /// As `desc convert` writes it.
    pub fn written_out(&self, model: &Model) -> Result<Base, Limit> {
        Ok(Base::new(self.path(), des::write(model, self.budget, &mut Vec::new())?))
    }

    /// The user's file, unless it is another tool's.
    pub fn own_file(&self) -> Option<Base> {
        let root = self.source.sources.root();
        let base = || Base {
            overrides: self.source.overrides.clone(),
            is_own_file: true,
            ..Base::new(&root.path, root.text.clone())
        };
        (recognise(root) == Format::Des).then(base)
    }

    /// The user's text with the command line's constants and checks written in, if that means the
    /// same at the destination with no options.
    pub fn self_contained(&self) -> Result<Option<Base>, Limit> {
        let Some(mut edits) = self.options_as_edits() else { return Ok(None) };
        let root = self.source.sources.root();
        if edits.is_empty() {
            return Ok(Some(Base { is_own_file: true, ..Base::new(&root.path, root.text.clone()) }));
        }
        let base = Base::new(self.path(), apply(root, &mut edits));
        Ok(self.load(&base, &base.file.text)?.map(|_| base))
    }

    fn options_as_edits(&self) -> Option<Vec<Edit>> {
        let Source { model, sources, files, overrides } = self.source;
        let (Overrides { checks, secret, of, against, constants, hide, .. }, root) = (overrides, sources.root());
        if recognise(root) != Format::Des || secret.is_some() || !hide.is_empty() {
            return None;
        }
        let (text, statements) = (&root.text, statements(root));
        let is_beside =
            files.identity(&self.path().with_file_name(root.path.file_name()?)) == files.identity(&root.path);
        if !is_beside && statements.iter().any(|statement| statement.starts_with("import")) {
            return None;
        }
        let mut edits: Vec<Edit> = Vec::new();
        for constant in constants {
            let (name, value) = constant.split_once('=')?;
            let mut definitions = statements.iter().filter(|statement| statement.is_top_level("const"));
            let range = definitions.find(|statement| statement.tokens[1].text == name.trim())?.range.clone();
            edits.retain(|earlier| earlier.range != range);
            edits
                .push(Edit { range, text: format!("const {} = {};", name.trim(), value.trim().trim_end_matches(';')) });
        }
        if !checks.is_empty() || of.is_some() || against.is_some() {
            let old = statements.iter().filter(|statement| statement.starts_with("check"));
            edits.extend(old.map(|statement| removal(text, statement.range.clone())));
            let new = model.checks.all().into_iter().map(|it| format!("check {};\n", it.title(model)));
            let line_end = if text.ends_with('\n') { "" } else { "\n" };
            edits.push(insertion(text.len(), line_end.to_owned() + &new.collect::<String>()));
        }
        Some(edits)
    }

    /// The model with no fix, as a text that can stand at the destination.
    pub fn unchanged(&self) -> Result<String, Limit> {
        let base = self.self_contained()?.map_or_else(|| self.written_out(self.source.model), Ok)?;
        Ok(base.file.text.clone())
    }

    /// The model that the text makes in the place of the base, unless it has errors.
    pub fn load(&self, base: &Base, text: &str) -> Result<Option<Model>, Limit> {
        let files = self.source.files;
        let overlay = Overlay { files, identity: files.identity(&base.file.path), text };
        let overrides = Overrides { search: Some(can_reach), ..base.overrides.clone() };
        let loaded = lower::load_within(&base.file.path, &overlay, &overrides, self.budget);
        loaded.limit.map_or(Ok(loaded.model), Err)
    }

    fn path(&self) -> &Path {
        self.destination.unwrap_or(&self.source.sources.root().path)
    }
}

struct Overlay<'a> {
    files: &'a dyn FileSystem,
    identity: PathBuf,
    text: &'a str,
}

impl FileSystem for Overlay<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        if self.identity(path) == self.identity { Ok(self.text.into()) } else { self.files.read(path) }
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.files.identity(path)
    }
}
