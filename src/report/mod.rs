//! Results in words and pictures. Everything here returns text; nothing prints.

pub mod explain;
mod finding;
pub mod human;
pub mod json;
mod naming;
pub mod picture;
pub mod sarif;
pub mod short;
mod snippet;
mod story;
mod style;
mod table;
mod tally;
pub mod trace;

pub use finding::{Finding, headline, mark};
pub use naming::Naming;
pub use style::Style;
pub use tally::Tally;
