//! The state graphs that `desc show` draws, as plain data: the model, the paper's constructions, and a leak.

mod construct;
mod diagram;
mod leak;

pub use construct::{Refusal, construct};
pub use diagram::{Construction, Content, Diagram, Edge, Graph, Label, Node, Role, Subject};
pub use leak::leak;
