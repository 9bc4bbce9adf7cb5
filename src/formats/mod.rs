//! Other tools' files: recognising, reading and writing them.

mod element;
mod faudes_lexer;
mod faudes_tokens;
mod faudes_xml;
mod foreign;
mod fsm;
mod recognise;
mod supremica;
mod wmod;
pub mod write;
mod xml;

pub use foreign::{Flag, Foreign, ForeignAutomaton};
pub use recognise::{ForeignFormat, Format, is_tct_binary, recognise};

use crate::diagnostic::Diagnostic;
use crate::source::SourceFile;

/// The file's automata, or `None` after an error.
pub fn read(format: ForeignFormat, file: &SourceFile, diagnostics: &mut Vec<Diagnostic>) -> Option<Foreign> {
    let result = match format {
        ForeignFormat::Fsm => fsm::read(file, diagnostics),
        ForeignFormat::GenTokens => faudes_tokens::read(file, diagnostics),
        ForeignFormat::Xml => xml::read(file),
    };
    result.map_err(|error| diagnostics.push(*error)).ok()
}
