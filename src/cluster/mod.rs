//! Cuts a model into clusters that share only events which the intruder sees and can tell apart.

mod clusters;
mod coupling;
mod effect;
#[cfg(test)]
pub mod random;
mod roles;
mod shape;
mod slice;
mod union_find;

pub use clusters::{ClusterId, Clusters};
pub use coupling::{Coupling, Sight};
pub use roles::{Role, roles, written_variables};
pub use shape::Shape;
pub use slice::Slicer;
pub use union_find::UnionFind;
