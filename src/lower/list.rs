//! Lists of names, measured before their ranges are spelled out.

use lasso::Key;

use super::draft::Table;
use super::read::Reader;
use crate::source::Span;
use crate::syntax::{Condition, Item, NameRange};

/// The names of a list, with its ranges checked but not yet spelled out.
pub struct Checked<'a> {
    text: &'a str,
    pub items: &'a [Item],
    ranges: Vec<Option<NameRange>>,
    pub len: u64,
}

impl Checked<'_> {
    pub fn for_each(&self, mut visit: impl FnMut(&str, Span)) {
        let mut ranges = self.ranges.iter();
        for &item in self.items {
            match item {
                Item::Name(name) => visit(&name.text(self.text), name.span),
                Item::Range(..) => ranges
                    .next()
                    .into_iter()
                    .flatten()
                    .for_each(|range| range.for_each(|name| visit(name, item.span()))),
            }
        }
    }

    pub fn mention<K: Key>(&self, table: &mut Table<K>) -> Vec<(K, Span)> {
        let mut ids = Vec::with_capacity(self.len as usize);
        self.for_each(|name, span| ids.push((table.mention(name, span), span)));
        ids
    }
}

impl Reader<'_> {
    pub fn check_list<'t>(&mut self, text: &'t str, items: &'t [Item]) -> Checked<'t> {
        let mut list = Checked { text, items, ranges: Vec::new(), len: 0 };
        for &item in items {
            let Item::Range(first, last) = item else {
                list.len += 1;
                continue;
            };
            let range = NameRange::parse(first, last, text).map_err(|error| self.refuse(*error)).ok();
            // Long names count for more, or a long prefix could fill the memory.
            let range = range.filter(|range| self.afford(range.len().max(range.bytes() / 16), item.span()));
            list.len += range.as_ref().map_or(0, NameRange::len);
            list.ranges.push(range);
        }
        list
    }
}

pub fn states_named(condition: &Condition, text: &str) -> u64 {
    match condition {
        &Condition::In { states: Item::Range(first, last), .. } => {
            NameRange::parse(first, last, text).map_or(1, |range| range.len())
        }
        Condition::In { .. } => 1,
        Condition::Not(inner) => states_named(inner, text),
        Condition::All(parts) | Condition::Any(parts) => parts.iter().map(|part| states_named(part, text)).sum(),
    }
}
