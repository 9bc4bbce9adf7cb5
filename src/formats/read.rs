//! Hands a file to the reader of its format.

use super::foreign::Foreign;
use super::recognise::ForeignFormat;
use super::refusal::Result;
use super::xml::Document;
use super::{faudes, fsm, supremica};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::SourceFile;
use crate::wording::code;

/// The file's automata, or `None` after an error.
pub fn read(format: ForeignFormat, file: &SourceFile, diagnostics: &mut Vec<Diagnostic>) -> Option<Foreign> {
    let result = match format {
        ForeignFormat::Fsm => fsm::read(file, diagnostics),
        ForeignFormat::GenTokens => faudes::generator::read(file, diagnostics),
        ForeignFormat::Xml => read_xml(file),
    };
    match result {
        Ok(foreign) => Some(foreign),
        Err(error) => {
            diagnostics.push(*error);
            None
        }
    }
}

fn read_xml(file: &SourceFile) -> Result<Foreign> {
    let document = Document::parse(file)?;
    let root = document.root();
    match root.name() {
        "Automata" => supremica::automata::read(root),
        "Module" => supremica::module::read(root),
        name if faudes::generator::is_root(name) => faudes::xml_form::read(root),
        name => {
            let message =
                format!("this XML file is in no format that desc reads: its root is {}", code(format!("<{name}>")));
            let help =
                "the roots that desc knows are Supremica's `<Automata>` and `<Module>`, and libFAUDES' `<Generator>`";
            Err(Diagnostic::new(Code::UnsupportedFormat, root.span(), message).help(help).into())
        }
    }
}
