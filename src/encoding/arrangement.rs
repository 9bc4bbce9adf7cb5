//! Puts items in a row so that those of each group are close together.
//!
//! The next item is always the one most tied to those already placed. Among equals it is the one
//! touched last, which follows a chain, a ring or a branch of a tree to its end before turning back.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::rows::Rows;

/// A larger group says little about neighbours. It pulls on its members only once, which keeps the time linear.
const LARGEST_CLOSE_GROUP: usize = 16;

pub struct Groups {
    items: usize,
    /// Each is sorted, has two members or more, and occurs once.
    groups: Vec<Vec<usize>>,
}

impl Groups {
    pub fn new(items: usize, mut groups: Vec<Vec<usize>>) -> Self {
        for group in &mut groups {
            group.sort_unstable();
            group.dedup();
        }
        groups.retain(|group| group.len() > 1);
        groups.sort_unstable();
        groups.dedup();
        Self { items, groups }
    }

    /// For each item, whether it is in far more groups than is usual, so that no place is close to them all.
    pub fn hubs(&self) -> Vec<bool> {
        const LEAST_DEGREE: usize = 12;
        const TIMES_THE_MEDIAN: usize = 4;
        let mut degrees = vec![0; self.items];
        for &item in self.groups.iter().flatten() {
            degrees[item] += 1;
        }
        let mut sorted = degrees.clone();
        sorted.sort_unstable();
        let median = sorted.get(self.items / 2).copied().unwrap_or(0);
        degrees.iter().map(|&degree| degree >= LEAST_DEGREE.max(TIMES_THE_MEDIAN * median)).collect()
    }

    /// The items that are not set apart, in a good order.
    pub fn arrange(mut self, is_set_apart: &[bool]) -> Vec<usize> {
        for group in &mut self.groups {
            group.retain(|&item| !is_set_apart[item]);
        }
        let Self { items, groups } = Self::new(self.items, self.groups);
        let memberships =
            groups.iter().enumerate().flat_map(|(index, group)| group.iter().map(move |&item| (item, index)));
        let groups_of = Rows::group(items, memberships);

        let (mut is_placed, mut has_pulled) = (is_set_apart.to_vec(), vec![false; groups.len()]);
        let (mut pulls, mut row) = (vec![0u64; items], Vec::new());
        let mut candidates: BinaryHeap<_> = (0..items).map(|item| (0, 0, Reverse(item))).collect();
        while let Some((_, _, Reverse(item))) = candidates.pop() {
            if std::mem::replace(&mut is_placed[item], true) {
                continue;
            }
            row.push(item);
            for &index in groups_of.row(item) {
                let group = &groups[index];
                if std::mem::replace(&mut has_pulled[index], true) && group.len() > LARGEST_CLOSE_GROUP {
                    continue;
                }
                for &other in group.iter().filter(|&&other| !is_placed[other]) {
                    pulls[other] += (1 << 24) / (group.len() as u64 - 1);
                    candidates.push((pulls[other], row.len(), Reverse(other)));
                }
            }
        }
        row
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scrambled_ring_is_followed_round() {
        let ring = (0..10).map(|seat| vec![seat * 3 % 10, (seat + 1) * 3 % 10]).collect();
        assert_eq!(Groups::new(10, ring).arrange(&[false; 10]), [0, 3, 6, 9, 2, 5, 8, 1, 4, 7]);
    }

    #[test]
    fn the_centre_of_a_star_is_a_hub_and_does_not_part_its_pairs() {
        let groups = Groups::new(41, (0..20).map(|arm| vec![arm, 20 + arm, 40]).collect());
        let hubs = groups.hubs();
        assert_eq!(hubs.iter().position(|&is_hub| is_hub), Some(40));
        assert_eq!(groups.arrange(&hubs)[..4], [0, 20, 1, 21]);
    }
}
