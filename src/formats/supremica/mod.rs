//! Supremica's formats: `.xml` lists flat automata, `.wmod` is a module, and `.wdes` is a compiled module.

pub mod automata;
pub mod module;
mod remarks;
