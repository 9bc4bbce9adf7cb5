//! What `desc fix` has found, in words and as JSON.

mod human;
mod json;
mod obstacle;
mod table;

pub use human::{heading, outcome};
pub use json::json;
