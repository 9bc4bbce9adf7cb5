//! XML with places, for the readers of the formats that are built on it.

mod document;
mod element;
mod keys;

pub use document::{Document, refuse_entities, tag_length};
pub use element::{Element, Value};
pub use keys::Keys;
