//! Remembers the short names that were last looked up. A name of up to eight bytes is one number,
//! which is hashed and compared in a fifth of the time that a string takes.
//!
//! Invariant: this is only a shortcut. A name that it has forgotten is looked up as usual.

use crate::syntax::Name;

/// With the rest of a model they still fit the processor's cache.
const MOST_SLOTS: usize = 1 << 15;

/// The bytes of a word, with zeros after them. The default is no word.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct ShortWord(u64);

impl ShortWord {
    #[inline(always)]
    pub fn of(name: Name, text: &str) -> Option<Self> {
        Self::starting(&text.as_bytes()[name.span.start()..], name.span.range().len()).filter(|_| name.is_plain())
    }

    /// The word that the text starts with, if it is short and the text goes on for eight bytes.
    #[inline(always)]
    fn starting(text: &[u8], len: usize) -> Option<Self> {
        let bytes = u64::from_le_bytes(*text.first_chunk()?);
        (1..=8).contains(&len).then(|| Self(bytes & u64::MAX >> (64 - 8 * len)))
    }
}

/// Each word has one slot, from which a later word may push it out.
pub struct Recent<K> {
    /// There are none, or a power of two.
    slots: Vec<(ShortWord, K)>,
}

impl<K> Default for Recent<K> {
    fn default() -> Self {
        Self { slots: Vec::new() }
    }
}

impl<K: Copy> Recent<K> {
    #[inline(always)]
    pub fn get(&self, word: ShortWord) -> Option<K> {
        let &(known, id) = self.slots.get(self.slot(word))?;
        (known == word).then_some(id)
    }

    /// `names` says how many there are to remember.
    pub fn remember(&mut self, word: ShortWord, id: K, names: usize) {
        // Among more names than slots, few would be met again in time.
        if names > MOST_SLOTS {
            return;
        }
        if self.slots.len() < MOST_SLOTS.min(4 * names) {
            self.slots = vec![(ShortWord::default(), id); MOST_SLOTS.min((8 * names).next_power_of_two())];
        }
        let slot = self.slot(word);
        self.slots[slot] = (word, id);
    }

    #[inline(always)]
    fn slot(&self, word: ShortWord) -> usize {
        let mixed = (word.0 ^ word.0 >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (mixed >> 44) as usize & self.slots.len().wrapping_sub(1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_is_never_taken_for_another() {
        let text = b"abcdefghij_0123456789abcdefghij";
        let places: Vec<(usize, usize)> = (0..21).flat_map(|start| (1..=8).map(move |len| (start, len))).collect();
        let word = |(start, len): (usize, usize)| ShortWord::starting(&text[start..], len).unwrap();
        let mut recent = Recent::default();
        for &place in &places {
            recent.remember(word(place), place, 2);
            assert_eq!(recent.get(word(place)), Some(place));
            assert!(places.iter().all(|&other| recent.get(word(other)).is_none_or(|found| found == other)));
        }
        assert!(ShortWord::starting(text, 9).is_none() && ShortWord::starting(b"end;", 3).is_none());
    }
}
