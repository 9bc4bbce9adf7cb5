//! The model as the user gave it, and the texts that a mended model can start from.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::edit::{apply, insertion, removal};
use super::statement::statements;
use crate::base::budget::Budget;
use crate::fix::outcome::Edit;
use crate::formats::write::{Target, write};
use crate::formats::{Format, recognise};
use crate::lower::{self, Overrides};
use crate::model::{Model, Question};
use crate::source::{FileSystem, SourceFile, Sources};
use crate::verdict::can_reach;

#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub model: &'a Model,
    pub sources: &'a Sources,
    pub files: &'a dyn FileSystem,
    pub overrides: &'a Overrides,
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

    /// As `desc convert` writes it.
    pub fn written_out(model: &Model, path: &Path, budget: &Budget) -> Option<Self> {
        Some(Self::new(path, write(model, Target::Des, budget, &mut Vec::new()).ok()??))
    }
}

impl Source<'_> {
    /// The user's file, unless it is another tool's.
    pub fn own_file(&self) -> Option<Base> {
        let root = self.sources.root();
        let base = || Base {
            overrides: self.overrides.clone(),
            is_own_file: true,
            ..Base::new(&root.path, root.text.clone())
        };
        (recognise(root) == Format::Des).then(base)
    }

    /// The user's text with the command line's constants and checks written in, if that means the
    /// same at the path with no options.
    pub fn self_contained(&self, path: &Path) -> Option<Base> {
        let Overrides { checks, secret, of, against, constants, hide, keeping: _, threads: _, search: _ } =
            self.overrides;
        let root = self.sources.root();
        if recognise(root) != Format::Des || secret.is_some() || !hide.is_empty() {
            return None;
        }
        let (text, statements) = (&root.text, statements(root));
        let is_beside =
            self.files.identity(&path.with_file_name(root.path.file_name()?)) == self.files.identity(&root.path);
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
            let new = self.model.checks.all().into_iter().map(|it| format!("check {};\n", it.title(self.model)));
            let line_end = if text.ends_with('\n') { "" } else { "\n" };
            edits.push(insertion(text.len(), line_end.to_owned() + &new.collect::<String>()));
        }
        if edits.is_empty() {
            return Some(Base { is_own_file: true, ..Base::new(&root.path, text.clone()) });
        }
        let base = Base::new(path, apply(text, &mut edits));
        self.load(&base, &base.file.text).map(|_| base)
    }

    /// The model with no fix, as a text that can stand at the path.
    pub fn unchanged(&self, path: &Path, budget: &Budget) -> Option<String> {
        let base = self.self_contained(path).or_else(|| Base::written_out(self.model, path, budget))?;
        Some(base.file.text.clone())
    }

    /// The model that the text makes in the place of the base, unless it has errors.
    pub fn load(&self, base: &Base, text: &str) -> Option<Model> {
        let overlay = Overlay { files: self.files, identity: self.files.identity(&base.file.path), text };
        lower::load(&base.file.path, &overlay, &Overrides { search: Some(can_reach), ..base.overrides.clone() }).model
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
