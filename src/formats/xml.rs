//! Opens an XML file safely, and hands it to the reader for its root element.
//!
//! A DOCTYPE is passed over and never fetched, and a file that defines entities is refused.

use roxmltree::{Document, Node, ParsingOptions};

use super::foreign::{Foreign, Result, malformed};
use super::{faudes_tokens, faudes_xml, supremica, wmod};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::source::{SourceFile, Span};
use crate::wording::{clip, code};

pub fn read(file: &SourceFile) -> Result<Foreign> {
    let text = file.text.trim_start();
    let start = file.text.len() - text.len();
    screen(file, text)?;
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(text, options).map_err(|error| not_xml(file, start, &error))?;
    let root = Element { node: document.root_element(), file, start };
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

/// An element that knows its place in the file. Namespaces are ignored, and so is the case of attributes'
/// names, lest a mistyped `observable` be passed over.
#[derive(Clone, Copy)]
pub struct Element<'a> {
    node: Node<'a, 'a>,
    file: &'a SourceFile,
    start: usize,
}

/// An attribute's value.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    pub text: &'a str,
    pub span: Span,
}

impl<'a> Element<'a> {
    pub fn name(self) -> &'a str {
        self.node.tag_name().name()
    }

    /// The start of the opening tag.
    pub fn span(self) -> Span {
        let tag = &self.file.text[self.start + self.node.range().start..];
        self.file.span_of(&tag[..tag.find([' ', '\t', '\n', '/', '>']).unwrap_or(0)])
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        self.node.children().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    pub fn descendants(self) -> impl Iterator<Item = Self> {
        self.node.descendants().skip(1).filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    pub fn parent(self) -> Option<Self> {
        self.node.parent_element().map(|node| Self { node, ..self })
    }

    pub fn named(self, name: &'a str) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.name() == name)
    }

    /// The `item` elements of each `list` element.
    pub fn listed(self, list: &'a str, item: &'a str) -> impl Iterator<Item = Self> {
        self.named(list).flat_map(move |list| list.named(item))
    }

    pub fn is_empty(self) -> bool {
        self.node.children().all(|child| !child.is_element() && child.text().is_none_or(|text| text.trim().is_empty()))
    }

    pub fn get(self, name: &str) -> Option<Value<'a>> {
        let attribute = self.node.attributes().find(|attribute| attribute.name().eq_ignore_ascii_case(name))?;
        let (start, end) = (self.start + attribute.range().start, self.start + attribute.range().end);
        let quote = self.file.text[start..end].find(['"', '\''])?;
        Some(Value { text: attribute.value(), span: self.file.span(start + quote + 1..end - 1) })
    }

    pub fn require(self, name: &str) -> Result<Value<'a>> {
        let message = || format!("this {} has no `{name}`", code(format!("<{}>", self.name())));
        self.get(name).ok_or_else(|| malformed(self.span(), message(), format!("add the attribute `{name}=\"…\"`")))
    }

    /// Where a Boolean attribute is given as `wanted`, if it is.
    pub fn says(self, name: &str, wanted: bool) -> Result<Option<Span>> {
        let Some(value) = self.get(name) else { return Ok(None) };
        match value.text.trim().to_ascii_lowercase().as_str() {
            "true" | "1" => Ok(wanted.then_some(value.span)),
            "false" | "0" => Ok((!wanted).then_some(value.span)),
            _ => Err(malformed(
                value.span,
                format!("`{name}` cannot be {}", code(value.text)),
                "write `true` or `false`",
            )),
        }
    }
}

/// The states or events of an automaton by the keys that its transitions use for them.
pub struct Keys<K> {
    noun: &'static str,
    ids: rustc_hash::FxHashMap<String, (K, Span)>,
}

impl<K: Copy> Keys<K> {
    pub fn new(noun: &'static str) -> Self {
        Self { noun, ids: Default::default() }
    }

    pub fn insert(&mut self, key: Value, id: K) -> Result<()> {
        self.ids.insert(key.text.into(), (id, key.span)).map_or(Ok(()), |(_, first)| {
            let error =
                malformed(key.span, format!("two {}s are both {}", self.noun, code(key.text)), "change one of them");
            Err(error.also(first, "the first is here").into())
        })
    }

    pub fn get(&self, key: Value) -> Result<K> {
        let noun = self.noun;
        let unknown = || {
            malformed(key.span, format!("unknown {noun} {}", code(key.text)), format!("add it to the list of {noun}s"))
        };
        self.ids.get(key.text).map(|&(id, _)| id).ok_or_else(unknown)
    }
}
