//! The operations against truth tables.

use fastrand::Rng;

use super::{Bdd, Diagrams, Level};
use crate::base::budget::Budget;

const LEVELS: Level = 12;

/// Enough operations for the tables to grow and for garbage to be collected many times. A function is
/// compared with the one built from its rows, so this also fails if a collection loses or doubles a node.
#[test]
fn operations_agree_with_truth_tables_across_collections() {
    let (diagrams, mut random) = (Diagrams::new(LEVELS, &Budget::unlimited()).unwrap(), Rng::with_seed(0));
    let (levels, rows): (Vec<Level>, _) = ((0..LEVELS).collect(), 0..1usize << LEVELS);
    let of_table = |table: &[bool]| {
        diagrams.table(&levels, rows.clone().filter(|&row| table[row]).map(|row| row as u64).collect()).unwrap()
    };
    let fresh = |random: &mut Rng| {
        let table: Vec<bool> = rows.clone().map(|_| random.bool()).collect();
        (of_table(&table), table)
    };
    let mut pool: Vec<(Bdd, Vec<bool>)> = (0..8).map(|_| fresh(&mut random)).collect();
    for round in 0..600 {
        let [(f, first), (g, second), (h, third)] = [(); 3].map(|()| &pool[random.usize(..8)]);
        let level = random.u32(..LEVELS);
        let bit = 1 << (LEVELS - 1 - level);
        let (result, truth): (_, &dyn Fn(usize) -> bool) = match round % 7 {
            0 => (diagrams.and(f, g), &|row| first[row] && second[row]),
            1 => (diagrams.or(f, g), &|row| first[row] || second[row]),
            2 => (diagrams.and_not(f, g), &|row| first[row] && !second[row]),
            3 => (diagrams.xor(f, g), &|row| first[row] != second[row]),
            4 => (diagrams.choose(f, g, h), &|row| if first[row] { second[row] } else { third[row] }),
            5 => (diagrams.assign(f, |at| (at == level).then_some(true)), &|row| first[row | bit]),
            _ => (diagrams.and_exists(f, g, &diagrams.literal(level, true).unwrap()), &|row| {
                [row, row ^ bit].iter().any(|&row| first[row] && second[row])
            }),
        };
        let (result, table) = (result.unwrap(), rows.clone().map(truth).collect::<Vec<_>>());
        assert!(result == of_table(&table), "round {round}");
        pool[random.usize(..8)] = (result, table);
        pool[random.usize(..8)] = fresh(&mut random);
    }
}
