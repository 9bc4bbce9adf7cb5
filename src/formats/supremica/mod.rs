//! Supremica's two formats: `.xml` lists flat automata, and `.wmod` is a module.

pub mod automata;
pub mod module;
