//! Bitsets as slices of words. The long loops are compiled for several instruction sets, and the
//! best one that the processor has is chosen at run time.

use multiversion::multiversion;

use crate::model::StateId;

/// Words tested between two chances to stop early: one vector with AVX-512, two with AVX2.
const LANES: usize = 8;

pub fn words_for(states: usize) -> usize {
    states.div_ceil(64)
}

pub fn from_states(universe: usize, states: impl IntoIterator<Item = StateId>) -> Vec<u64> {
    let mut words = vec![0; words_for(universe)];
    for state in states {
        insert(&mut words, state);
    }
    words
}

#[inline]
pub fn bit(state: StateId) -> u64 {
    1 << (state.index() % 64)
}

#[inline]
pub fn contains(words: &[u64], state: StateId) -> bool {
    words[state.index() / 64] & bit(state) != 0
}

#[inline]
pub fn insert(words: &mut [u64], state: StateId) {
    words[state.index() / 64] |= bit(state);
}

#[inline]
pub fn states(words: &[u64]) -> impl Iterator<Item = StateId> {
    states_of(words.iter().copied())
}

#[inline]
pub fn states_of(words: impl Iterator<Item = u64>) -> impl Iterator<Item = StateId> {
    words.enumerate().flat_map(|(index, mut word)| {
        std::iter::from_fn(move || {
            if word == 0 {
                return None;
            }
            let lowest = StateId::new(index * 64 + word.trailing_zeros() as usize);
            word &= word - 1;
            Some(lowest)
        })
    })
}

#[inline]
pub fn is_subset(small: &[u64], large: &[u64]) -> bool {
    if small.len() < LANES { !any(small, large, |a, b| a & !b) } else { !has_surplus(small, large) }
}

#[inline]
pub fn intersects(left: &[u64], right: &[u64]) -> bool {
    if left.len() < LANES { any(left, right, |a, b| a & b) } else { has_common(left, right) }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2", "aarch64+neon"))]
fn has_surplus(small: &[u64], large: &[u64]) -> bool {
    any(small, large, |a, b| a & !b)
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2", "aarch64+neon"))]
fn has_common(left: &[u64], right: &[u64]) -> bool {
    any(left, right, |a, b| a & b)
}

#[inline(always)]
fn any(left: &[u64], right: &[u64], combine: impl Fn(u64, u64) -> u64 + Copy) -> bool {
    let fold = |left: &[u64], right: &[u64]| left.iter().zip(right).fold(0, |all, (&a, &b)| all | combine(a, b)) != 0;
    let ((left, left_rest), (right, right_rest)) = (left.as_chunks::<LANES>(), right.as_chunks::<LANES>());
    left.iter().zip(right).any(|(left, right)| fold(left, right)) || fold(left_rest, right_rest)
}

#[multiversion(targets("x86_64+avx512f+avx512vpopcntdq", "x86_64+avx2+popcnt", "aarch64+neon"))]
pub fn count(words: &[u64]) -> usize {
    words.iter().map(|word| word.count_ones() as usize).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_differing_bit_is_found_at_any_place_and_length() {
        for words in 1..=2 * LANES + 1 {
            for place in (0..words * 64).step_by(13).map(StateId::new) {
                let one = from_states(words * 64, [place]);
                let others: Vec<u64> = one.iter().map(|word| !word).collect();
                assert!(!is_subset(&one, &others) && !intersects(&one, &others));
                assert!(is_subset(&one, &one) && intersects(&one, &one));
                assert_eq!((count(&others), states(&one).collect()), (words * 64 - 1, vec![place]));
            }
        }
    }
}
