//! The state graphs that `desc show` draws, as plain data: the model, the paper's constructions, and a leak.

mod construct;
mod diagram;
pub mod flags;
mod leak;

pub use construct::{Refusal, construct, diagnoser, graphs};
pub use diagram::{Construction, Content, Diagram, Edge, Graph, GraphNode, Label, Role, Subject};
pub use leak::leak;
