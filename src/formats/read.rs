//! Hands a file to the reader of its format.

use super::foreign::Foreign;
use super::recognise::ForeignFormat;
use super::refusal::Result;
use super::supremica::module::Neighbours;
use super::xml::Document;
use super::{faudes, fsm, ides, supremica, tct};
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::SourceFile;

/// The file's automata, or `None` after an error.
pub fn read(
    format: ForeignFormat,
    file: &SourceFile,
    neighbours: &mut Neighbours,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Foreign> {
    let result = match format {
        ForeignFormat::Fsm => fsm::read(file, diagnostics),
        ForeignFormat::Gen => faudes::read(file, diagnostics),
        ForeignFormat::Tct => tct::read(file),
        ForeignFormat::Xml => read_xml(file, neighbours, diagnostics),
        ForeignFormat::Unread(format) => Err(format.refusal(file)),
    };
    match result {
        Ok(foreign) => Some(foreign),
        Err(error) => {
            diagnostics.push(*error);
            None
        }
    }
}

fn read_xml(file: &SourceFile, neighbours: &mut Neighbours, diagnostics: &mut Vec<Diagnostic>) -> Result<Foreign> {
    let document = Document::parse(file)?;
    let root = document.root();
    match root.name() {
        "Automata" => supremica::automata::read(root),
        "Module" => supremica::module::read(root, file, neighbours, diagnostics),
        "model" => ides::read(root, diagnostics),
        name => {
            let message =
                format!("this XML file is in no format that desc reads: its root is {}", code(format!("<{name}>")));
            let help = "desc reads Supremica's `<Automata>` and `<Module>`, libFAUDES' `<Generator>`, and the `<model>` \
                        of IDES and Nadzoru";
            Err(Diagnostic::new(Code::UnsupportedFormat, root.span(), message).help(help).into())
        }
    }
}
