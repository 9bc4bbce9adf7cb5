//! Supremica's and Waters' `.wmod`: automata with variables, written with constants, loops and instances.
//!
//! Reading has three stages. `parse` turns the XML into a tree and refuses whatever it does not know. `expand` writes
//! loops and instances out, which gives every event, variable and automaton its full name. Only then can `graph`
//! translate the edges, since a guard may read a component that is declared after it.

mod actions;
mod allowance;
mod compiled;
mod evaluate;
mod events;
mod expand;
mod graph;
mod library;
mod number;
mod parse;
mod parser;
mod read;
mod scope;
mod term;
mod tree;
mod variables;

pub use read::read;
