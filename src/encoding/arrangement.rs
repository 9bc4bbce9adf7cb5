//! Puts items in a row so that those of each group are close together.
//!
//! A first row is built greedily. The next item is always the one with the largest share of its ties
//! already placed. Among equals it is the one touched last, which follows a chain, a ring or a branch
//! of a tree to its end before turning back. Then each item is moved to the middle of its groups, a
//! few times over, and the row in which the groups are shortest is kept.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::rows::Rows;

/// A larger group says nothing about neighbours.
const LARGEST_CLOSE_GROUP: usize = 16;
/// Rounds end sooner if one brings no gain.
const MOST_ROUNDS: usize = 16;
/// Shares and positions are in fixed point, so that every machine rounds them alike.
const ONE: u64 = 1 << 20;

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
        self.groups.retain(|group| group.len() <= LARGEST_CLOSE_GROUP);
        let close = Self::new(self.items, self.groups);
        let groups = close.groups.iter().enumerate();
        let groups_of =
            Rows::group(close.items, groups.flat_map(|(index, group)| group.iter().map(move |&item| (item, index))));

        let mut row = close.greedy_row(&groups_of, is_set_apart.to_vec());
        for _ in 0..MOST_ROUNDS {
            let centred = close.centred(&groups_of, &row);
            if close.length(&centred) >= close.length(&row) {
                break;
            }
            row = centred;
        }
        row
    }

    fn greedy_row(&self, groups_of: &Rows<usize>, mut is_placed: Vec<bool>) -> Vec<usize> {
        let (mut ties, mut row) = (vec![0; self.items], Vec::new());
        let mut candidates: BinaryHeap<_> = (0..self.items).map(|item| (0, 0, Reverse(item))).collect();
        while let Some((_, _, Reverse(item))) = candidates.pop() {
            if std::mem::replace(&mut is_placed[item], true) {
                continue;
            }
            row.push(item);
            for group in groups_of.row(item).iter().map(|&index| &self.groups[index]) {
                for &other in group.iter().filter(|&&other| !is_placed[other]) {
                    ties[other] += ONE / (group.len() as u64 - 1);
                    candidates.push((ties[other] / groups_of.row(other).len() as u64, row.len(), Reverse(other)));
                }
            }
        }
        row
    }

    fn positions(&self, row: &[usize]) -> Vec<u64> {
        let mut positions = vec![0; self.items];
        for (position, &item) in (0..).zip(row) {
            positions[item] = position * ONE;
        }
        positions
    }

    /// Sorted by the mean of the centres of each item's groups.
    fn centred(&self, groups_of: &Rows<usize>, row: &[usize]) -> Vec<usize> {
        let mean = |indices: &[usize], of: &[u64]| {
            indices.iter().map(|&it| of[it]).sum::<u64>().checked_div(indices.len() as u64)
        };
        let (positions, mut row) = (self.positions(row), row.to_vec());
        let centres: Vec<u64> = self.groups.iter().filter_map(|group| mean(group, &positions)).collect();
        row.sort_by_cached_key(|&item| mean(groups_of.row(item), &centres).unwrap_or(positions[item]));
        row
    }

    /// The distances from the first to the last member of each group, added up.
    fn length(&self, row: &[usize]) -> u64 {
        let positions = self.positions(row);
        let span = |group: &Vec<usize>| {
            let places = group.iter().map(|&item| positions[item] / ONE);
            places.clone().max().unwrap_or(0) - places.min().unwrap_or(0)
        };
        self.groups.iter().map(span).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scrambled_ring_is_followed_round() {
        let ring = (0..10).map(|seat| vec![seat * 3 % 10, (seat + 1) * 3 % 10]).collect();
        let groups = Groups::new(10, ring);
        let row = Groups::new(10, groups.groups.clone()).arrange(&[false; 10]);
        assert_eq!(groups.length(&row), 18);
    }

    #[test]
    fn the_centre_of_a_star_is_a_hub_and_does_not_part_its_pairs() {
        let groups = Groups::new(41, (0..20).map(|arm| vec![arm, 20 + arm, 40]).collect());
        let hubs = groups.hubs();
        assert_eq!(hubs.iter().position(|&is_hub| is_hub), Some(40));
        assert_eq!(groups.arrange(&hubs)[..4], [0, 20, 1, 21]);
    }
}
