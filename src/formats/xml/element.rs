//! XML elements and attributes with their places, for the readers of the XML formats.

use roxmltree::Node;

use super::document::Document;
use crate::base::wording::code;
use crate::formats::refusal::{Result, malformed};
use crate::source::Span;

/// An element that knows its place in the file. Namespaces are ignored, and so is the case of attributes'
/// names, so that a mistyped `observable` is not passed over.
#[derive(Clone, Copy)]
pub struct Element<'a> {
    pub(super) node: Node<'a, 'a>,
    pub(super) document: &'a Document<'a>,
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
        let tag = &self.document.file.text[self.document.start + self.node.range().start..];
        self.document.file.span_of(&tag[..tag.find([' ', '\t', '\n', '/', '>']).unwrap_or(0)])
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        self.node.children().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    pub fn named(self, name: &'a str) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.name() == name)
    }

    /// The `item` elements of each `list` element.
    pub fn listed(self, list: &'a str, item: &'a str) -> impl Iterator<Item = Self> {
        self.named(list).flat_map(move |list| list.named(item))
    }

    /// The text that it starts with.
    pub fn text(self) -> Option<Value<'a>> {
        let node = self.node.first_child().filter(Node::is_text)?;
        let range = node.range();
        Some(Value {
            text: node.text()?,
            span: self.document.file.span(self.document.start + range.start..self.document.start + range.end),
        })
    }

    pub fn get(self, name: &str) -> Option<Value<'a>> {
        let attribute = self.node.attributes().find(|attribute| attribute.name().eq_ignore_ascii_case(name))?;
        let (start, end) = (self.document.start + attribute.range().start, self.document.start + attribute.range().end);
        let quote = self.document.file.text[start..end].find(['"', '\''])?;
        Some(Value { text: attribute.value(), span: self.document.file.span(start + quote + 1..end - 1) })
    }

    pub fn require(self, name: &str) -> Result<Value<'a>> {
        self.document.expense.add(1)?;
        let message = || format!("this {} has no `{name}`", code(format!("<{}>", self.name())));
        self.get(name).ok_or_else(|| malformed(self.span(), message(), format!("add the attribute `{name}=\"…\"`")))
    }

    /// The first of two attributes that is there. One must be.
    pub fn require_either(self, first: &str, second: &str) -> Result<Value<'a>> {
        match self.get(first) {
            Some(value) => Ok(value),
            None => self.require(second),
        }
    }

    /// Where a Boolean attribute is given as `wanted`, if it is.
    pub fn says(self, name: &str, wanted: bool) -> Result<Option<Span>> {
        let Some(value) = self.get(name) else { return Ok(None) };
        Ok((value.truth(name)? == wanted).then_some(value.span))
    }
}

impl Value<'_> {
    /// Without the white space around it, unless nothing is left.
    pub fn trimmed(self) -> Option<Self> {
        Some(Self { text: self.text.trim(), ..self }).filter(|value| !value.text.is_empty())
    }

    /// The value of the Boolean attribute with this name.
    pub fn truth(self, name: &str) -> Result<bool> {
        match self.text.trim().to_ascii_lowercase().as_str() {
            "true" | "1" => Ok(true),
            "false" | "0" => Ok(false),
            _ => {
                let message = format!("`{name}` cannot be {}", code(self.text));
                Err(malformed(self.span, message, "write `true` or `false`"))
            }
        }
    }
}
