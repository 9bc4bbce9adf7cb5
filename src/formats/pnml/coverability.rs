//! Bounds from listing the markings, or a proof that there is none.
//!
//! The search is depth first. If a marking has at least the tokens of an earlier one on its path, and more on some
//! place, the firings between them can be repeated for ever (Karp and Miller). Any endless path has such a pair among
//! the markings with more tokens in all than any before them, so only those are compared with their ancestors.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::net::{Net, NetTransition};
use crate::base::budget::{Budget, Limit};

/// Firings that can be repeated for ever, and that add tokens to the place each time.
pub struct Pump<'n> {
    pub place: usize,
    pub transitions: Vec<&'n NetTransition>,
}

/// A marking on the path, and how many transitions have been tried in it. The last of those led on.
struct Visit {
    marking: Rc<[i64]>,
    tried: usize,
    /// The most tokens in all of any marking on the path so far.
    fullest: i64,
}

/// Raises `records` to the most tokens seen on each place. They are the bounds if it ends without a pump.
pub fn explore<'n>(
    net: &Net,
    transitions: &[&'n NetTransition],
    records: &mut [i64],
    budget: &Budget,
) -> Result<Option<Pump<'n>>, Limit> {
    let initial: Rc<[i64]> = net.places.iter().map(|place| place.initial).collect();
    let (mut seen, mut meter) = (FxHashSet::from_iter([initial.clone()]), budget.meter());
    let mut path = vec![Visit { fullest: initial.iter().sum(), marking: initial, tried: 0 }];
    while let Some(Visit { marking, tried, fullest }) = path.last_mut() {
        let Some(transition) = transitions.get(*tried) else {
            path.pop();
            continue;
        };
        *tried += 1;
        budget.spend(1)?;
        if !transition.links.iter().all(|link| link.allows(marking[link.place])) {
            continue;
        }
        budget.spend(10 + marking.len() as u64)?;
        let (mut next, fullest) = (marking.to_vec(), *fullest);
        for link in &transition.links {
            next[link.place] = link.after(next[link.place]);
            records[link.place] = records[link.place].max(next[link.place]);
        }
        if seen.contains(&next[..]) {
            continue;
        }
        let total: i64 = next.iter().sum();
        if total > fullest
            && let Some(pump) = find_pump(&path, &next, transitions, budget)?
        {
            return Ok(Some(pump));
        }
        meter.grow(64 + size_of_val(&next[..]))?;
        let marking: Rc<[i64]> = next.into();
        seen.insert(marking.clone());
        path.push(Visit { marking, tried: 0, fullest: fullest.max(total) });
    }
    Ok(None)
}

/// More tokens change nothing for a transition, unless it has an upper limit on their place or resets it.
fn find_pump<'n>(
    path: &[Visit],
    last: &[i64],
    transitions: &[&'n NetTransition],
    budget: &Budget,
) -> Result<Option<Pump<'n>>, Limit> {
    let (mut fired, mut must_repeat) = (Vec::new(), vec![false; last.len()]);
    for Visit { marking, tried, .. } in path.iter().rev() {
        budget.spend(3 + last.len() as u64 / 8)?;
        let transition = transitions[tried - 1];
        fired.push(transition);
        for link in transition.links.iter().filter(|link| link.resets || link.most.is_some()) {
            must_repeat[link.place] = true;
        }
        let covers =
            |place: usize| last[place] == marking[place] || last[place] > marking[place] && !must_repeat[place];
        if (0..last.len()).all(covers)
            && let Some(place) = (0..last.len()).find(|&place| last[place] > marking[place])
        {
            fired.reverse();
            return Ok(Some(Pump { place, transitions: fired }));
        }
    }
    Ok(None)
}
