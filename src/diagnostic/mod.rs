//! Errors and warnings as data. Renderers live in `report`.

mod code;
mod group;
mod message;
mod suggest;

pub use code::{Code, Severity};
pub use group::Group;
pub use message::{Diagnostic, Label};
pub use suggest::{Speller, closest};
