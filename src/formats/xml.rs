//! Opens an XML file safely, and hands it to the reader for its root element.
//!
//! A DOCTYPE is passed over and never fetched, and a file that defines entities is refused.

use roxmltree::{Document, ParsingOptions};

use super::element::Element;
use super::foreign::{Foreign, Result, malformed};
use super::{faudes_tokens, faudes_xml, supremica, wmod};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::source::SourceFile;
use crate::wording::{clip, code};

pub fn read(file: &SourceFile) -> Result<Foreign> {
    let text = file.text.trim_start();
    let start = file.text.len() - text.len();
    screen(file, text)?;
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(text, options).map_err(|error| not_xml(file, start, &error))?;
    let root = Element::new(document.root_element(), file, start);
    match root.name() {
        "Automata" => supremica::read(root),
        "Module" => wmod::read(root),
        name if faudes_tokens::is_root(name) => faudes_xml::read(root),
        name => {
            let message =
                format!("this XML file is in no format that desc reads: its root is {}", code(format!("<{name}>")));
            let help =
                "the roots that desc knows are Supremica's `<Automata>` and `<Module>`, and libFAUDES' `<Generator>`";
            Err(Diagnostic::new(Code::UnsupportedFormat, root.span(), message).help(help).into())
        }
    }
}

fn not_xml(file: &SourceFile, start: usize, error: &roxmltree::Error) -> Box<Diagnostic> {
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
    let mut quote = None;
    let end = text.bytes().position(|byte| {
        match byte {
            b'"' | b'\'' if quote.is_none() => quote = Some(byte),
            _ if quote == Some(byte) => quote = None,
            _ => {}
        }
        byte == b'>' && quote.is_none()
    });
    end.map(|end| end + 1)
}

/// Refuses entities, and nesting deep enough to overflow the XML parser's stack.
fn screen(file: &SourceFile, text: &str) -> Result<()> {
    if let Some(start) = text.find("<!ENTITY") {
        let span = file.span_of(&text[start..start + "<!ENTITY".len()]);
        let error = Diagnostic::new(
            Code::UnsupportedFeature,
            span,
            "this file defines an XML entity, which desc never expands",
        );
        return Err(error.help("write the entity's text out where it is used").into());
    }
    let (mut rest, mut depth) = (text, 0usize);
    while let Some(start) = rest.find('<') {
        rest = &rest[start..];
        let inert = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>"), ("<!", "!")];
        let inert = inert.iter().find(|(opener, _)| rest.starts_with(opener));
        let length =
            inert.map_or_else(|| tag_length(rest), |(_, closer)| rest.find(closer).map(|end| end + closer.len()));
        let Some(tag) = length.map(|length| &rest[..length]) else { break };
        if tag.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if inert.is_none() && !tag.ends_with("/>") {
            depth += 1;
        }
        if depth > limits::NESTING {
            let message = format!("elements are nested deeper than the limit of {}", limits::NESTING);
            return Err(Diagnostic::new(Code::TooLarge, file.span_of(tag), message).into());
        }
        rest = &rest[tag.len()..];
    }
    Ok(())
}
