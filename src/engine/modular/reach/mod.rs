//! Reachability in a product of deterministic automata, without building the product.
//!
//! The automata synchronise on the symbols that they share. The question is whether some word,
//! which none of them blocks, takes any one of them to its goal. Nothing here knows about opacity.

mod dfa;
mod lift;
mod member;
mod minimal;
mod pool;
mod reduction;
mod step;
#[cfg(test)]
mod tests;
mod word;

pub use dfa::{Builder, Dfa, GOAL, Letter};
pub use member::{Member, Symbol};
pub use minimal::Minimal;
pub use reduction::{Reach, Reducer};
