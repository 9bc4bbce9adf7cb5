//! Finds names such as `q1234` by their number. Large models nearly always name their states so,
//! and one small table indexed by number stays in the cache where a hash table of names does not.
//!
//! Invariant: this is only a shortcut. Whatever it does not know is looked up by name as usual.

use lasso::Key;

const MOST_PREFIXES: usize = 4;

pub struct Numbered<K> {
    series: Vec<(Box<[u8]>, Vec<u32>)>,
    key: std::marker::PhantomData<K>,
}

impl<K> Default for Numbered<K> {
    fn default() -> Self {
        Self { series: Vec::new(), key: std::marker::PhantomData }
    }
}

const UNKNOWN: u32 = u32::MAX;

impl<K: Key> Numbered<K> {
    #[inline]
    pub fn get(&self, name: &str) -> Option<K> {
        let (prefix, number) = split(name)?;
        let (_, ids) = self.series.iter().find(|(known, _)| known.iter().eq(prefix))?;
        K::try_from_usize(*ids.get(number).filter(|&&id| id != UNKNOWN)? as usize)
    }

    pub fn remember(&mut self, name: &str, id: K, names: usize) {
        // A number far beyond the count of names would make a table of holes.
        let Some((prefix, number)) = split(name).filter(|&(_, number)| number < 4 * names + 256) else { return };
        let position = self.series.iter().position(|(known, _)| **known == *prefix).unwrap_or(self.series.len());
        if position == self.series.len() && position < MOST_PREFIXES {
            self.series.push((prefix.into(), Vec::new()));
        }
        if let Some((_, ids)) = self.series.get_mut(position) {
            ids.resize(ids.len().max(number + 1), UNKNOWN);
            ids[number] = id.into_usize() as u32;
        }
    }
}

/// Leading zeros stay in the prefix, so that different names never split alike.
#[inline]
fn split(name: &str) -> Option<(&[u8], usize)> {
    const MOST_DIGITS: usize = 8;
    let bytes = name.as_bytes();
    let (mut number, mut scale, mut start) = (0, 1, bytes.len().checked_sub(1)?);
    for (position, byte) in
        bytes.iter().enumerate().rev().take(MOST_DIGITS).take_while(|(_, byte)| byte.is_ascii_digit())
    {
        (number, scale) = (number + scale * usize::from(byte - b'0'), scale * 10);
        start = if *byte == b'0' { start } else { position };
    }
    (scale > 1).then(|| (&bytes[..start], number))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::StateId;

    #[test]
    fn a_name_is_never_taken_for_another() {
        let names = ["7", "07", "0", "00", "q7", "q07", "q", "70", "100000007", "", "q0"];
        for (index, name) in names.iter().enumerate() {
            let mut numbered = Numbered::default();
            numbered.remember(name, StateId::new(index), 1);
            assert!(names.iter().all(|other| other == name || numbered.get(other).is_none()), "{name}");
            assert_eq!(numbered.get(name), name.ends_with(['0', '7']).then(|| StateId::new(index)));
        }
    }
}
