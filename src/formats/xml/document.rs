//! Opens an XML file safely.
//!
//! A DOCTYPE is passed over and never fetched, and a file that defines entities is refused.

use roxmltree::ParsingOptions;

use super::element::Element;
use crate::base::limits;
use crate::base::wording::clip;
use crate::diagnostic::{Code, Diagnostic};
use crate::formats::refusal::{Refusal, Result, malformed};
use crate::formats::setting::Expense;
use crate::source::SourceFile;

pub struct Document<'a> {
    tree: roxmltree::Document<'a>,
    pub(super) file: &'a SourceFile,
    /// Where the parsed text begins. XML allows no space before its declaration, but we do.
    pub(super) start: usize,
    pub(super) expense: Expense<'a>,
}

impl<'a> Document<'a> {
    pub fn parse(file: &'a SourceFile, expense: Expense<'a>) -> Result<Self> {
        let text = file.text.trim_start();
        let start = file.text.len() - text.len();
        refuse_entities(file)?;
        refuse_deep_nesting(file, expense)?;
        let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
        match roxmltree::Document::parse_with_options(text, options) {
            Ok(tree) => Ok(Self { tree, file, start, expense }),
            Err(error) => Err(not_xml(file, start, &error)),
        }
    }

    pub fn root(&self) -> Element<'_> {
        Element { node: self.tree.root_element(), document: self }
    }
}

fn not_xml(file: &SourceFile, start: usize, error: &roxmltree::Error) -> Refusal {
    use roxmltree::Error::{UnclosedRootNode, UnexpectedEndOfStream};
    let (position, text) = (error.pos(), &file.text[start..]);
    let line = text.split('\n').nth(position.row as usize - 1).unwrap_or(text);
    let column = line.char_indices().nth(position.col as usize - 1).map_or(line.len(), |(offset, _)| offset);
    let span = match error {
        UnclosedRootNode | UnexpectedEndOfStream => file.span_of(text.trim_end()).after(),
        _ => file.span_of(&line[column..column]),
    };
    let cause = error.to_string().replace(&format!(" at {position}"), "");
    malformed(
        span,
        format!("this is not well-formed XML: {}", clip(&cause, 200)),
        "mend it here, or save the file again from its tool",
    )
}

/// The length of the tag at the start of the text. A `>` in a quoted value does not end it.
pub fn tag_length(text: &str) -> Option<usize> {
    length_through(text, b">")
}

/// The length up to and including the first of the `ends` that is not in quotes.
fn length_through(text: &str, ends: &[u8]) -> Option<usize> {
    let mut open_quote = None;
    for (position, byte) in text.bytes().enumerate() {
        match (open_quote, byte) {
            (None, _) if ends.contains(&byte) => return Some(position + 1),
            (None, b'"' | b'\'') => open_quote = Some(byte),
            (Some(quote), _) if quote == byte => open_quote = None,
            _ => {}
        }
    }
    None
}

pub fn refuse_entities(file: &SourceFile) -> Result<()> {
    const DEFINITION: &str = "<!ENTITY";
    let Some(start) = file.text.find(DEFINITION) else { return Ok(()) };
    let span = file.span(start..start + DEFINITION.len());
    let message = "this file defines an XML entity, which desc never expands";
    let help = "write the entity's text out where it is used";
    Err(Diagnostic::new(Code::UnsupportedFeature, span, message).help(help).into())
}

/// Deep nesting would overflow the XML parser's stack. Whatever else is wrong is left for the parser to report.
/// The parser cannot be stopped, so its work and its tree are paid for here.
fn refuse_deep_nesting(file: &SourceFile, expense: Expense) -> Result<()> {
    /// Markup that opens no element, by its start and its end.
    const NOT_ELEMENTS: [(&str, &str); 3] = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];
    let mut rest = file.text.as_str();
    let mut depth = 0usize;
    while let Some(start) = rest.find('<') {
        rest = &rest[start..];
        if let Some((opener, closer)) = NOT_ELEMENTS.iter().find(|(opener, _)| rest.starts_with(opener)) {
            let Some((_, after)) = rest[opener.len()..].split_once(closer) else { break };
            rest = after;
            continue;
        }
        if rest.starts_with("<!") {
            // A DOCTYPE, or a declaration in it. Those follow the DOCTYPE's `[`, and are passed over one by one.
            let Some(length) = length_through(rest, b">[") else { break };
            rest = &rest[length..];
            continue;
        }
        let Some(length) = tag_length(rest) else { break };
        let tag = &rest[..length];
        expense.add(6 + length as u64 / 4)?;
        if tag.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if !tag.ends_with("/>") {
            depth += 1;
        }
        if depth > limits::NESTING {
            let message = format!("elements are nested deeper than the limit of {}", limits::NESTING);
            return Err(Diagnostic::new(Code::TooLarge, file.span_of(tag), message).into());
        }
        rest = &rest[length..];
    }
    Ok(())
}
