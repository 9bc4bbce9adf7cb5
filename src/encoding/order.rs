//! Chooses the bits of a state and their order, from who shares what.
//!
//! Any choice gives the same answers. A poor one makes the diagrams exponentially larger.
//!
//! - What is read or written together is placed together.
//! - A variable that many automata each compare with a value of their own, as in `payer == i`, is
//!   *spread*: it gets one bit for each value, and each bit goes beside its reader.
//! - An index goes above the family that it selects from, and a hub that most events touch goes to one end.
//! - Wide variables that are compared or copied have their bits interleaved. Of `key[i]` and `mask[i]`
//!   only the members with one index meet, so each pair is interleaved apart from the others.

use std::collections::BTreeMap;

use super::arrangement::Groups;
use super::usage::{Usage, spread_components};
use crate::cluster::UnionFind;
use crate::model::{Model, VariableId};

/// A component's position in the model, and one of its bits: the number of the value if it is
/// spread, and else counted from the most significant.
pub type ComponentBit = (usize, usize);

pub struct Order {
    pub bits: Vec<ComponentBit>,
    /// For each component.
    pub is_spread: Vec<bool>,
}

/// Two variables with fewer bits can be compared in a few nodes wherever they stand.
pub const LEAST_WIDE_BITS: usize = 4;
/// Beyond this, remembering one whole variable costs more than interleaving is likely to.
const MOST_REMEMBERED_BITS: usize = 10;

impl Order {
    /// `values` has the number of values that must be told apart, for each component.
    pub fn of(model: &Model, values: &[u64]) -> Self {
        let is_spread = spread_components(model);
        let (mut first_item, mut first_bits, mut widths) = (Vec::new(), Vec::new(), Vec::new());
        for (position, &values) in values.iter().enumerate() {
            first_item.push(widths.len());
            if is_spread[position] {
                first_bits.extend((0..values as usize).map(|value| (position, value)));
                widths.resize(first_bits.len(), 1);
            } else if values > 1 {
                first_bits.push((position, 0));
                widths.push((values - 1).ilog2() as usize + 1);
            }
        }
        first_item.push(widths.len());

        let items = widths.len();
        let usage = Usage::of(model, &is_spread, &first_item);
        let variable = |item: usize| first_bits[item].0.checked_sub(model.automata.len()).map(VariableId::new);
        let leaders = leaders(model, &usage, &widths, variable);
        let mut members = vec![Vec::new(); items];
        for (item, &leader) in leaders.iter().enumerate() {
            members[leader].push(item);
        }
        let mut bits = Vec::new();
        for leader in arrange(usage, &leaders, &widths) {
            let widest = members[leader].iter().map(|&item| widths[item]).max().unwrap_or(0);
            for significance in (1..=widest).rev() {
                for &item in members[leader].iter().filter(|&&item| widths[item] >= significance) {
                    let (position, first) = first_bits[item];
                    bits.push((position, first + widths[item] - significance));
                }
            }
        }
        Self { bits, is_spread }
    }
}

/// For each item, the first of those with which its bits are interleaved.
fn leaders(
    model: &Model,
    usage: &Usage,
    widths: &[usize],
    variable: impl Fn(usize) -> Option<VariableId>,
) -> Vec<usize> {
    let wide = |&item: &usize| variable(item).filter(|_| widths[item] >= LEAST_WIDE_BITS);
    let mut sets = UnionFind::new(widths.len());
    for group in &usage.arithmetic {
        sets.join(group.iter().copied().filter(|item| wide(item).is_some()));
    }
    let mut meeting = BTreeMap::<usize, Vec<usize>>::new();
    for item in (0..widths.len()).filter(|item| wide(item).is_some()) {
        meeting.entry(sets.find(item)).or_default().push(item);
    }
    let mut leaders: Vec<usize> = (0..widths.len()).collect();
    // Interleaved, a diagram remembers something of each member. One after another, all of one member.
    let mut interleave = |members: &[usize]| {
        let widest = members.iter().map(|&item| widths[item]).max().unwrap_or(0);
        let is_worth_it = members.len() <= widest || widest > MOST_REMEMBERED_BITS;
        for &item in members.iter().filter(|_| is_worth_it) {
            leaders[item] = members[0];
        }
        is_worth_it
    };
    // Of too many members, those with one owner and one subscript have the most to do with each other.
    let subscript = |item: &usize| {
        let variable = wide(item).map(|id| model.variable(id));
        variable.map(|it| (it.owner, it.name.split_once('[').map(|(_, subscript)| subscript)))
    };
    for mut members in meeting.into_values() {
        if !interleave(&members) {
            members.sort_by_key(subscript);
            for alike in members.chunk_by(|first, second| subscript(first) == subscript(second)) {
                interleave(alike);
            }
        }
    }
    leaders
}

/// The items in their order. Only the places of leaders count.
fn arrange(mut usage: Usage, leaders: &[usize], widths: &[usize]) -> Vec<usize> {
    for item in usage.groups.iter_mut().flatten() {
        *item = leaders[*item];
    }
    let groups = Groups::new(widths.len(), usage.groups);
    let is_hub = groups.hubs();
    // A lock or a counter costs no more at the bottom. There it leaves each event a top level of its
    // own, which saturation needs.
    let hubs = (0..widths.len()).filter(|&item| is_hub[item]);
    let (bottom, top): (Vec<usize>, Vec<usize>) = hubs.partition(|&item| widths[item] == 1 || usage.is_counter[item]);
    let mut row = [top, groups.arrange(&is_hub), bottom].concat();

    // An index may be a member of another family, whose own index must then move up again.
    const DEEPEST_NESTING: i64 = 3;
    let mut places = vec![0; widths.len()];
    for (position, &item) in (0..).zip(&row) {
        places[item] = position * (DEEPEST_NESTING + 1);
    }
    for _ in 0..DEEPEST_NESTING {
        for (indices, members) in &usage.selections {
            let Some(first) = members.iter().map(|&member| places[leaders[member]]).min() else { continue };
            for &index in indices {
                places[leaders[index]] = places[leaders[index]].min(first - 1);
            }
        }
    }
    row.sort_by_key(|&item| places[item]);
    row
}
