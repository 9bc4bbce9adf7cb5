//! Remembers the short names that were last declared or looked up. A name of up to eight bytes is one number,
//! which is hashed and compared in far fewer steps than a string.
//!
//! Invariant: this is only a shortcut. A name that it has forgotten is looked up as usual.

use crate::syntax::Name;

/// With the rest of a model they still fit the processor's cache.
const MOST_BUCKETS: usize = 1 << 14;

/// The bytes of a word, with zeros after them. The default is no word.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct ShortWord(u64);

impl ShortWord {
    #[inline(always)]
    pub fn of(name: Name, text: &str) -> Option<Self> {
        Self::starting(&text.as_bytes()[name.span.start()..], name.span.range().len()).filter(|_| name.is_plain())
    }

    /// The same for a name on its own. Zeros at its end could not be told from those after it.
    pub fn spelled(name: &str) -> Option<Self> {
        let word = name.bytes().rev().fold(0, |word, byte| word << 8 | u64::from(byte));
        ((1..=8).contains(&name.len()) && !name.ends_with('\0')).then_some(Self(word))
    }

    /// The word that the text starts with, if it is short and the text goes on for eight bytes.
    #[inline(always)]
    fn starting(text: &[u8], len: usize) -> Option<Self> {
        let bytes = u64::from_le_bytes(*text.first_chunk()?);
        (1..=8).contains(&len).then(|| Self(bytes & u64::MAX >> (64 - 8 * len)))
    }
}

/// Each word has a bucket of two places, from which later words may push it out.
pub struct Recent<K> {
    /// There are none, or a power of two.
    buckets: Vec<([ShortWord; 2], [K; 2])>,
}

impl<K> Default for Recent<K> {
    fn default() -> Self {
        Self { buckets: Vec::new() }
    }
}

impl<K: Copy> Recent<K> {
    #[inline(always)]
    pub fn get(&self, word: ShortWord) -> Option<K> {
        let (words, ids) = self.buckets.get(self.bucket(word))?;
        let place = usize::from(words[0] != word);
        (words[place] == word).then_some(ids[place])
    }

    /// Says whether it did. `names` is how many there are to remember: among too many, few would be met again in time.
    pub fn remember(&mut self, word: ShortWord, id: K, names: usize) -> bool {
        if names > 2 * MOST_BUCKETS {
            return false;
        }
        if self.buckets.len() < MOST_BUCKETS.min(2 * names) {
            let larger = vec![(Default::default(), [id; 2]); MOST_BUCKETS.min((2 * names).next_power_of_two())];
            for (words, ids) in std::mem::replace(&mut self.buckets, larger) {
                for (word, id) in words.into_iter().zip(ids).filter(|&(word, _)| word != ShortWord::default()) {
                    self.insert(word, id);
                }
            }
        }
        self.insert(word, id);
        true
    }

    fn insert(&mut self, word: ShortWord, id: K) {
        let bucket = self.bucket(word);
        let (words, ids) = &mut self.buckets[bucket];
        (*words, *ids) = ([word, words[0]], [id, ids[0]]);
    }

    #[inline(always)]
    fn bucket(&self, word: ShortWord) -> usize {
        let mixed = (word.0 ^ word.0 >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (mixed >> 44) as usize & self.buckets.len().wrapping_sub(1)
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
        assert!(ShortWord::spelled("cde") == Some(word((2, 3))) && ShortWord::spelled("cde\0").is_none());
        assert!(ShortWord::starting(text, 9).is_none() && ShortWord::starting(b"end;", 3).is_none());
    }
}
