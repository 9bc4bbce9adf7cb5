//! Tells formats apart: by content first, and by extension second.

use memchr::memmem;

use super::faudes::lexer::{Lexer, Token};
use super::{faudes, fsm};
use crate::source::SourceFile;
use crate::syntax::Parser;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Des,
    Foreign(ForeignFormat),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ForeignFormat {
    Fsm,
    GenTokens,
    /// Any of the XML formats; the root element says which.
    Xml,
}

pub fn is_tct_binary(bytes: &[u8]) -> bool {
    memmem::find(&bytes[..bytes.len().min(256)], b"\x1aZ8^0L;").is_some()
        || bytes.starts_with(b"\x85\xa4name\xa6libtct")
}

pub fn recognise(file: &SourceFile) -> Format {
    let by_extension = || {
        let format = match file.path.extension()?.to_ascii_lowercase().to_str()? {
            "fsm" => ForeignFormat::Fsm,
            "gen" => ForeignFormat::GenTokens,
            "xml" | "wmod" => ForeignFormat::Xml,
            _ => return None,
        };
        let mut parser = Parser::new(file);
        let is_des = parser.next().is_some() && parser.diagnostics.is_empty();
        (!is_des).then_some(format)
    };
    by_content(file).or_else(by_extension).map_or(Format::Des, Format::Foreign)
}

fn by_content(file: &SourceFile) -> Option<ForeignFormat> {
    if fsm::starts_like_one(&file.text) {
        return Some(ForeignFormat::Fsm);
    }
    let start = file.text.trim_start();
    if !start.starts_with(['<', '%']) {
        return None;
    }
    let has_xml_sections = || start.contains("<StateSet") && start.contains("<TransitionRelation");
    match Lexer::new(file).next() {
        Ok((Token::Open(root), _)) if faudes::generator::is_root(root) && !has_xml_sections() => {
            Some(ForeignFormat::GenTokens)
        }
        _ => start.starts_with('<').then_some(ForeignFormat::Xml),
    }
}
