//! Hands a file to the reader of its format.

use super::foreign::Foreign;
use super::recognise::ForeignFormat;
use super::refusal::Result;
use super::setting::Setting;
use super::xml::Document;
use super::{faudes, fsm, ides, pnml, supremica, tct};
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic};

pub fn read(format: ForeignFormat, setting: &mut Setting) -> Result<Foreign> {
    match format {
        ForeignFormat::Fsm => fsm::read(setting),
        ForeignFormat::Gen => faudes::read(setting),
        ForeignFormat::Tct => tct::read(setting),
        ForeignFormat::Xml => read_xml(setting),
        ForeignFormat::Unread(format) => Err(format.refusal(setting.file)),
    }
}

fn read_xml(setting: &mut Setting) -> Result<Foreign> {
    let document = Document::parse(setting.file, setting.expense)?;
    let root = document.root();
    match root.name() {
        "Automata" => supremica::automata::read(root, setting),
        "Module" | "ProductDES" => supremica::module::read(root, setting),
        "pnml" => pnml::read(root, setting),
        "model" => ides::read(root, &mut setting.warnings),
        name => {
            let message =
                format!("this XML file is in no format that desc reads: its root is {}", code(format!("<{name}>")));
            let help = "desc reads Supremica's `<Automata>`, `<Module>` and `<ProductDES>`, libFAUDES' `<Generator>`, \
                        the `<model>` of IDES and Nadzoru, and Petri nets in `<pnml>`";
            Err(Diagnostic::new(Code::UnsupportedFormat, root.span(), message).help(help).into())
        }
    }
}
