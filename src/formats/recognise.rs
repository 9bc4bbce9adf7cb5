//! Tells formats apart: by content first, and by extension second.

use super::unread::Unread;
use super::{faudes, fsm, tct};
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
    Gen,
    Tct,
    /// Any of the formats that are strictly XML; the root element says which.
    Xml,
    Unread(Unread),
}

pub fn recognise(file: &SourceFile) -> Format {
    if let Some(format) = by_content(file) {
        return Format::Foreign(format);
    }
    let is_markup = file.text.trim_start().starts_with('<');
    let guess = by_extension(file)
        .or_else(|| Unread::by_content(&file.text).map(ForeignFormat::Unread))
        .or(is_markup.then_some(ForeignFormat::Xml));
    match guess {
        Some(format) if !starts_like_des(file) => Format::Foreign(format),
        _ => Format::Des,
    }
}

pub fn is_net(file: &SourceFile) -> bool {
    faudes::first_tag(file).is_some_and(|tag| tag.name.rsplit(':').next() == Some("pnml"))
}

fn by_content(file: &SourceFile) -> Option<ForeignFormat> {
    if fsm::starts_like_one(&file.text) {
        return Some(ForeignFormat::Fsm);
    }
    if tct::starts_like_text(&file.text) {
        return Some(ForeignFormat::Tct);
    }
    match faudes::first_tag(file)?.name {
        name if faudes::is_root(name) => Some(ForeignFormat::Gen),
        "structure" => Some(ForeignFormat::Unread(Unread::Jflap)),
        // The name may have a namespace's prefix.
        name if matches!(name.rsplit(':').next(), Some("Automata" | "Module" | "ProductDES" | "model" | "pnml")) => {
            Some(ForeignFormat::Xml)
        }
        _ => None,
    }
}

fn by_extension(file: &SourceFile) -> Option<ForeignFormat> {
    match file.path.extension()?.to_ascii_lowercase().to_str()? {
        "fsm" | "pfa" => Some(ForeignFormat::Fsm),
        "gen" => Some(ForeignFormat::Gen),
        "ads" => Some(ForeignFormat::Tct),
        "xml" | "wmod" | "wdes" | "xmd" | "pnml" => Some(ForeignFormat::Xml),
        other => Unread::by_extension(other).map(ForeignFormat::Unread),
    }
}

fn starts_like_des(file: &SourceFile) -> bool {
    let mut parser = Parser::new(file);
    parser.next().is_some() && parser.diagnostics.is_empty()
}
