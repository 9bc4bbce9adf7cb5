//! The keys by which elements refer to each other.

use rustc_hash::FxHashMap;

use super::element::Value;
use crate::base::wording::code;
use crate::formats::refusal::{Result, malformed};
use crate::source::Span;

/// The states or events of an automaton by the keys that its transitions use for them.
pub struct Keys<K> {
    noun: &'static str,
    ids: FxHashMap<String, (K, Span)>,
}

impl<K: Copy> Keys<K> {
    pub fn new(noun: &'static str) -> Self {
        Self { noun, ids: FxHashMap::default() }
    }

    pub fn insert(&mut self, key: Value, id: K) -> Result<()> {
        let Some((_, first)) = self.ids.insert(key.text.into(), (id, key.span)) else { return Ok(()) };
        let message = format!("two {}s are both {}", self.noun, code(key.text));
        Err(malformed(key.span, message, "change one of them").also(first, "the first is here"))
    }

    pub fn get(&self, key: Value) -> Result<K> {
        match self.ids.get(key.text) {
            Some(&(id, _)) => Ok(id),
            None => {
                let message = format!("unknown {} {}", self.noun, code(key.text));
                Err(malformed(key.span, message, format!("add it to the list of {}s", self.noun)))
            }
        }
    }
}
