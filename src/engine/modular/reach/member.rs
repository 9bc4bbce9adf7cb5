//! An automaton as one factor of a product.

use std::rc::Rc;

use super::dfa::{Dfa, Letter};
use crate::base::id::id;

id!(
    /// What the members of a product synchronise on.
    Symbol
);

/// Replicas share their automaton, and differ in their alphabets.
#[derive(Clone, Debug)]
pub struct Member {
    pub dfa: Rc<Dfa>,
    /// The symbols that it knows, sorted. It lets any other pass.
    pub alphabet: Rc<[(Symbol, Letter)]>,
}

impl Member {
    pub fn new(dfa: Rc<Dfa>, alphabet: impl IntoIterator<Item = (Symbol, Letter)>) -> Self {
        let mut alphabet: Vec<_> = alphabet.into_iter().collect();
        alphabet.sort_unstable();
        Self { dfa, alphabet: alphabet.into() }
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.alphabet.iter().map(|&(symbol, _)| symbol)
    }

    pub fn letter(&self, symbol: Symbol) -> Option<Letter> {
        self.alphabet.binary_search_by_key(&symbol, |&(own, _)| own).ok().map(|position| self.alphabet[position].1)
    }
}
