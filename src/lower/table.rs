//! Names of one kind in one scope, and the families that they form.

use std::sync::OnceLock;

use lasso::Key;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::base::limits;
use crate::model::Names;
use crate::source::Span;
use crate::syntax::Name;

/// Names are interned at their first mention, declared or not.
pub struct Table<K> {
    pub names: Names<K>,
    /// The declaration, or else the first use.
    pub spans: Vec<Span>,
    status: Vec<Status>,
    /// The short names of single transitions whose further uses need not be kept, by their [`packed`] bytes.
    /// Looking names up is most of the time that a large file takes, and a number is found much sooner than a string.
    short_names: FxHashMap<u64, K>,
    /// The first few uses of each name that came before any declaration.
    pub early_uses: Vec<(K, Span)>,
    /// For each text that a declared name continues with `[`, all such names. It is built on first
    /// use, after the last declaration.
    families: OnceLock<FxHashMap<Box<str>, Vec<K>>>,
    /// Families that were declared over an empty range, such as `jam[1..N - 1]` where N is 1.
    empty_families: FxHashSet<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Status {
    Declared,
    Used { times: u8 },
}

const USES_KEPT: u8 = 4;

impl<K: Key> Default for Table<K> {
    fn default() -> Self {
        Self {
            names: Names::default(),
            spans: Vec::new(),
            status: Vec::new(),
            short_names: FxHashMap::default(),
            early_uses: Vec::new(),
            families: OnceLock::new(),
            empty_families: FxHashSet::default(),
        }
    }
}

impl<K: Key> Table<K> {
    /// Saves the table from growing step by step when its first statement is a long list.
    pub fn expect(&mut self, names: usize) {
        if self.names.is_empty() {
            self.names = Names::with_capacity(names);
            self.spans.reserve(names);
            self.short_names.reserve(names);
        }
    }

    /// Also says whether this is the name's first declaration.
    pub fn declare(&mut self, name: &str, span: Span) -> (K, bool) {
        let id = self.intern(name, span);
        let is_first = !self.is_declared(id);
        if is_first {
            (self.status[id.into_usize()], self.spans[id.into_usize()]) = (Status::Declared, span);
            // Such a name is written as it is. Threads that read transitions can only look names up, so it goes in now.
            if (1..=8).contains(&name.len()) && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
                self.short_names.insert(name.bytes().rev().fold(0, |word, byte| word << 8 | u64::from(byte)), id);
            }
        }
        (id, is_first)
    }

    pub fn mention(&mut self, name: &str, span: Span) -> K {
        let id = self.intern(name, span);
        if let Status::Used { times: times @ ..USES_KEPT } = &mut self.status[id.into_usize()] {
            *times += 1;
            self.early_uses.push((id, span));
        }
        id
    }

    /// The same for a name where it stands in a file's text.
    #[inline(always)]
    pub fn mention_written(&mut self, name: Name, text: &str) -> K {
        match packed(name, text).and_then(|bytes| self.short_names.get(&bytes)) {
            Some(&id) => id,
            None => self.mention_and_remember(name, text),
        }
    }

    #[inline(never)]
    fn mention_and_remember(&mut self, name: Name, text: &str) -> K {
        let id = self.mention(&name.text(text), name.span);
        if self.is_settled(id) {
            self.short_names.extend(packed(name, text).map(|bytes| (bytes, id)));
        }
        id
    }

    /// The id of a name, if one more mention of it would change nothing.
    #[inline(always)]
    pub fn settled(&self, name: Name, text: &str) -> Option<K> {
        match packed(name, text).and_then(|bytes| self.short_names.get(&bytes)) {
            Some(&id) => Some(id),
            None => self.names.get(&name.text(text)).filter(|&id| self.is_settled(id)),
        }
    }

    fn is_settled(&self, id: K) -> bool {
        !matches!(self.status[id.into_usize()], Status::Used { times: ..USES_KEPT })
    }

    pub fn is_declared(&self, id: K) -> bool {
        self.status[id.into_usize()] == Status::Declared
    }

    pub fn declared(&self) -> impl Iterator<Item = (K, &str)> {
        self.names.iter().filter(|&(id, _)| self.is_declared(id))
    }

    /// The id of a declared name.
    #[inline]
    pub fn get(&self, name: &str) -> Option<K> {
        self.names.get(name).filter(|&id| self.is_declared(id))
    }

    pub fn declare_empty_family(&mut self, prefix: &str) {
        self.empty_families.extend([prefix.into(), stem(prefix).into()]);
    }

    pub fn empty_families(&self) -> impl Iterator<Item = &str> {
        self.empty_families.iter().map(String::as_str)
    }

    /// The declared names that continue the text with `[`, if it is a family.
    pub fn family(&self, prefix: &str) -> Option<&[K]> {
        match self.families().get(prefix) {
            Some(members) => Some(members),
            None => self.empty_families.contains(prefix).then_some(&[]),
        }
    }

    /// The name itself if it is declared, and else its family.
    pub fn members(&self, name: &str) -> Option<SmallVec<[K; 1]>> {
        match self.get(name) {
            Some(id) => Some(smallvec![id]),
            None => self.family(name).map(SmallVec::from),
        }
    }

    /// Whether it is a declared name or a family.
    pub fn knows(&self, name: &str) -> bool {
        self.get(name).is_some() || self.family(name).is_some()
    }

    /// The declared names that are families too, in order.
    pub fn declared_families(&self) -> Vec<K> {
        let mut ids: Vec<K> = self.families().keys().filter_map(|prefix| self.get(prefix)).collect();
        ids.sort_unstable_by_key(|id| id.into_usize());
        ids
    }

    /// What a slip may have been meant as: each declared name, or its stem if it has indices. An
    /// undeclared name gives `""`, so that whoever counts the work of a search counts those too.
    pub fn stems(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(|(id, name)| if self.is_declared(id) { stem(name) } else { "" })
    }

    /// Takes out the names that were mentioned and turned out to be families. If there are any, it
    /// gives the new ids that each old id stands for.
    pub fn replace_families(&mut self) -> Option<Vec<SmallVec<[K; 1]>>> {
        let is_family = |id: K| !self.is_declared(id) && self.family(self.names.name(id)).is_some();
        if !self.early_uses.iter().any(|&(id, _)| is_family(id)) {
            return None;
        }
        let mut new = Self { empty_families: self.empty_families.clone(), ..Self::default() };
        for (id, name) in self.declared() {
            new.declare(name, self.spans[id.into_usize()]);
        }
        for &(id, span) in self.early_uses.iter().filter(|&&(id, _)| !self.is_declared(id) && !is_family(id)) {
            new.mention(self.names.name(id), span);
        }
        let stands_for = |name| new.members(name).unwrap_or_else(|| new.names.get(name).into_iter().collect());
        let replacements = self.names.strings().map(stands_for).collect();
        *self = new;
        Some(replacements)
    }

    fn families(&self) -> &FxHashMap<Box<str>, Vec<K>> {
        self.families.get_or_init(|| {
            let mut families = FxHashMap::<Box<str>, Vec<K>>::default();
            for (id, name) in self.declared() {
                for bracket in memchr::memchr_iter(b'[', name.as_bytes()).take(limits::INDICES) {
                    match families.get_mut(&name[..bracket]) {
                        Some(members) => members.push(id),
                        None => families.extend([(name[..bracket].into(), vec![id])]),
                    }
                }
            }
            families
        })
    }

    #[inline]
    fn intern(&mut self, name: &str, span: Span) -> K {
        let id = self.names.intern(name);
        if id.into_usize() == self.spans.len() {
            self.spans.push(span);
            self.status.push(Status::Used { times: 0 });
        }
        id
    }
}

/// The bytes of a name as it is written, if there are at most eight and the text goes on that far.
#[inline(always)]
fn packed(name: Name, text: &str) -> Option<u64> {
    let (bytes, len) = (text.as_bytes()[name.span.start()..].first_chunk()?, name.span.range().len());
    (1..=8).contains(&len).then(|| u64::from_le_bytes(*bytes) & u64::MAX >> (64 - 8 * len))
}

/// The name without its indices.
pub fn stem(name: &str) -> &str {
    name.split_once('[').map_or(name, |(stem, _)| stem)
}
