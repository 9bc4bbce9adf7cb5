//! The modules that instances are made of. Each is in a file beside the one that the user named.

use rustc_hash::FxHashMap;

use super::parse::parse;
use super::tree::{Module, Name};
use crate::base::limits;
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic};
use crate::formats::refusal::{Result, malformed};
use crate::formats::setting::{Expense, Setting};
use crate::formats::xml::Document;
use crate::source::SourceFile;

#[derive(Default)]
pub struct Library {
    pub modules: FxHashMap<String, Module>,
    /// The size of their files together.
    pub bytes: usize,
}

impl Library {
    /// Every module that this one needs, directly or through others.
    pub fn needed_by(root: &Module, setting: &mut Setting) -> Result<Self> {
        let mut library = Self::default();
        library.load_needs(root, &mut Vec::new(), setting)?;
        Ok(library)
    }

    fn load_needs(&mut self, module: &Module, chain: &mut Vec<String>, setting: &mut Setting) -> Result<()> {
        for name in &module.needs {
            if self.modules.contains_key(&name.text) {
                continue;
            }
            refuse_cycle(name, chain)?;
            let file = (setting.neighbours)(&format!("{}.wmod", name.text), name.span)?;
            let needed = parse_file(&file, setting.expense)?;
            chain.push(name.text.clone());
            self.load_needs(&needed, chain, setting)?;
            chain.pop();
            self.bytes += file.text.len();
            self.modules.insert(name.text.clone(), needed);
        }
        Ok(())
    }
}

fn parse_file(file: &SourceFile, expense: Expense) -> Result<Module> {
    let document = Document::parse(file, expense)?;
    let root = document.root();
    if root.name() != "Module" {
        return Err(malformed(root.span(), "this file is not a module", "an instance needs a file with `<Module>`"));
    }
    parse(root)
}

fn refuse_cycle(name: &Name, chain: &[String]) -> Result<()> {
    if let Some(start) = chain.iter().position(|open| *open == name.text) {
        let others: Vec<String> = chain[start + 1..].iter().chain([&name.text]).map(code).collect();
        let others = others.join(", which has one of ");
        let message = format!("a cycle of instances: {} has an instance of {others}", code(&name.text));
        let error = Diagnostic::new(Code::ImportCycle, name.span, message).label("this closes the cycle");
        return Err(error.help("remove this instance").into());
    }
    if chain.len() >= limits::IMPORT_DEPTH {
        let message = format!("instances are nested deeper than the limit of {}", limits::IMPORT_DEPTH);
        return Err(Diagnostic::new(Code::TooLarge, name.span, message).into());
    }
    Ok(())
}
