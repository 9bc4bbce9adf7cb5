//! Counts the values that expressions have in a set, without listing them.

use rustc_hash::FxHashMap;

use crate::base::budget::Limit;
use crate::diagram::{Bdd, Level};
use crate::encoding::{Encoding, Slot};
use crate::model::ValuePart;
use crate::space::Count;

/// The set is split by one binary digit of the value after another. What no later digit reads is then forgotten, so
/// that parts which go on alike become one diagram, and are split only once.
pub fn count_values(encoding: &Encoding, set: &Bdd, parts: &[ValuePart]) -> Result<Count, Limit> {
    let diagrams = &encoding.diagrams;
    let mut digits = Vec::new();
    for part in parts {
        digits.extend(encoding.digits(&part.expr)?);
    }
    digits.sort_by_key(Bdd::top);
    // For each level, how many of the digits it takes to be done with it.
    let mut needed: FxHashMap<Level, usize> = encoding.layout.bits().map(|bit| (bit.level(Slot::Real), 0)).collect();
    for (index, digit) in digits.iter().enumerate() {
        let listing = diagrams.listing(digit)?;
        needed.extend(listing.inner().map(|node| (listing.level(node), index + 1)));
    }
    let mut forgotten = vec![Vec::new(); digits.len() + 1];
    for (level, digits) in needed {
        forgotten[digits].push((level, true));
    }
    let mut forgotten = forgotten.into_iter().map(|levels| diagrams.cube(levels));
    let unread = forgotten.next().expect("there is one more of these than there are digits")?;
    let mut rests = vec![(diagrams.exists(set, &unread)?, Count::from(1_u8))];
    for (digit, forgotten) in digits.iter().zip(forgotten) {
        let (sides, forgotten) = ([diagrams.not(digit)?, digit.clone()], forgotten?);
        let (mut next, mut positions) = (Vec::<(Bdd, Count)>::new(), FxHashMap::default());
        for (rest, prefixes) in &rests {
            for side in &sides {
                let rest = diagrams.and_exists(rest, side, &forgotten)?;
                diagrams.spend(4)?;
                let position = *positions.entry(rest.clone()).or_insert(next.len());
                if position == next.len() {
                    next.push((rest, Count::ZERO));
                }
                next[position].1 += prefixes;
            }
        }
        next.retain(|(rest, _)| !rest.is_false());
        rests = next;
    }
    Ok(rests.into_iter().filter(|(rest, _)| !rest.is_false()).map(|(_, prefixes)| prefixes).sum())
}
