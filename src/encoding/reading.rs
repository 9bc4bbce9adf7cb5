//! Reads states, counts and values off a set of states.

use num_bigint::BigUint;

use super::layout::{Bit, Field, Slot};
use super::states::Encoding;
use crate::base::budget::Limit;
use crate::diagram::{Bdd, Level, Listing, Position};
use crate::model::{Component, State, StateId};

/// The codes that a field has in a set, as far as they were asked for.
pub struct Codes {
    /// Ascending.
    pub lowest: Vec<u64>,
    pub greatest: u64,
}

impl Encoding<'_> {
    pub fn count(&self, set: &Bdd) -> Result<BigUint, Limit> {
        Ok(self.diagrams.listing(set)?.count(self.layout.bit_count(), |level| Bit::at(level).index()))
    }

    /// The few automata and variables at which the diagrams have been widest, sorted. None if they are narrow throughout.
    pub fn widest_components(&self) -> Vec<Component> {
        const MOST_NAMED: usize = 4;
        const LEAST_NODES_SAMPLED: usize = 100;
        let mut nodes = vec![0; self.layout.fields.len()];
        for bit in self.diagrams.sample_levels().into_iter().map(Bit::at) {
            if bit.index() < self.layout.bit_count() {
                nodes[self.model.position(self.layout.owner(bit).0.component)] += 1;
            }
        }
        let least = LEAST_NODES_SAMPLED.max(nodes.iter().max().map_or(0, |most| most / 2));
        let mut wide: Vec<_> = nodes.into_iter().zip(self.model.components()).filter(|it| it.0 >= least).collect();
        wide.sort_by_key(|&(nodes, _)| std::cmp::Reverse(nodes));
        let mut widest: Vec<Component> = wide.into_iter().take(MOST_NAMED).map(|(_, component)| component).collect();
        widest.sort_unstable();
        widest
    }

    /// Whether the bit is set where values are as low as they can be.
    fn is_set_when_low(&self, bit: Bit) -> bool {
        self.layout.owner(bit).0.is_spread
    }

    /// The value that a picked state should have at the bit.
    pub(super) fn wish(&self, like: Option<&State>, bit: Bit) -> bool {
        like.map_or_else(|| self.is_set_when_low(bit), |like| self.is_set(like, bit))
    }

    /// The path, in order, of the state that is picked. The bits that it skips are as wished.
    pub(super) fn path(&self, set: &Bdd, like: Option<&State>) -> Result<Vec<(Level, bool)>, Limit> {
        let (listing, wish) = (self.diagrams.listing(set)?, |level| self.wish(like, Bit::at(level)));
        Ok(if like.is_some() { listing.nearest(wish) } else { listing.first(wish) })
    }

    /// A state of a set that is not empty. It differs from `like` in the fewest bits, or else has low values.
    pub fn pick(&self, set: &Bdd, like: Option<&State>) -> Result<State, Limit> {
        let mut bits: Vec<bool> = self.layout.bits().map(|bit| self.wish(like, bit)).collect();
        for (level, truth) in self.path(set, like)? {
            bits[Bit::at(level).index()] = truth;
        }
        Ok(self.state(|bit| bits[bit.index()]))
    }

    pub fn state(&self, is_set: impl Fn(Bit) -> bool) -> State {
        let value = |field: &Field| field.value(field.decode(&is_set));
        let (automata, variables) = self.layout.fields.split_at(self.model.automata.len());
        State {
            locations: automata.iter().map(|field| StateId::new(value(field) as usize)).collect(),
            values: variables.iter().map(value).collect(),
        }
    }

    /// The set's states, or the first `most` in the order of the diagram.
    pub fn list(&self, set: &Bdd, most: usize) -> Result<Vec<State>, Limit> {
        let listing = self.diagrams.listing(set)?;
        let (mut states, mut bits) = (Vec::new(), Vec::new());
        // Each branch that is still to be tried: how many bits come before it, its own bit, and the node after it.
        let mut branches = vec![(0, None, listing.root())];
        while let Some((before, truth, node)) = branches.pop().filter(|_| states.len() < most) {
            if node == Listing::FALSE {
                continue;
            }
            bits.truncate(before);
            bits.extend(truth);
            if bits.len() == self.layout.bit_count() {
                self.diagrams.spend(self.model.component_count() / 4 + 1)?;
                states.push(self.state(|bit| bits[bit.index()]));
                continue;
            }
            let bit = Bit::new(bits.len());
            let children =
                if listing.level(node) == bit.level(Slot::Real) { listing.children(node) } else { [node; 2] };
            let first = self.is_set_when_low(bit);
            branches.extend([!first, first].map(|truth| (bits.len(), Some(truth), children[usize::from(truth)])));
        }
        Ok(states)
    }

    /// For each component, its `most` lowest codes and its greatest in a set that is not empty.
    pub fn codes(&self, set: &Bdd, components: &[Component], most: usize) -> Result<Vec<Codes>, Limit> {
        let listing = self.diagrams.listing(set)?;
        // In a set of states, no path skips a bit of a spread variable.
        let mut can_be_set = vec![false; self.layout.bit_count()];
        for node in listing.inner().filter(|&node| listing.children(node)[1] != Listing::FALSE) {
            can_be_set[Bit::at(listing.level(node)).index()] = true;
        }
        let mut fields: Vec<(usize, &Field)> = components.iter().map(|&it| self.field(it)).enumerate().collect();
        fields.sort_by_key(|(_, field)| field.bits.first().copied());

        let mut walk = PathCursor { listing: &listing, stamps: vec![0; listing.inner().end], stamp: 0, work: 0 };
        let (mut cut, mut all) = (vec![listing.root()], Vec::new());
        for (position, field) in fields {
            let (mut lowest, mut greatest) = (Vec::new(), Vec::new());
            if field.is_spread {
                let possible = (0..field.codes).filter(|&code| can_be_set[field.bits[code as usize].index()]);
                lowest.extend(possible.clone().take(most));
                greatest.extend(possible.rev().take(1));
            } else {
                let levels = field.levels(Slot::Real);
                if let Some(&first) = levels.first() {
                    cut = walk.down_to(cut, first);
                }
                walk.codes(&cut, &levels, 0, [0, 1], most, &mut lowest);
                if lowest.len() == most {
                    walk.codes(&cut, &levels, 0, [1, 0], 1, &mut greatest);
                }
            }
            let greatest = *greatest.last().or(lowest.last()).expect("the set is not empty");
            all.push((position, Codes { lowest, greatest }));
            if walk.work > 1 << 12 {
                self.diagrams.spend(std::mem::take(&mut walk.work) / 4)?;
            }
        }
        all.sort_unstable_by_key(|&(position, _)| position);
        Ok(all.into_iter().map(|(_, codes)| codes).collect())
    }
}

/// Follows many paths through a diagram at once.
struct PathCursor<'l> {
    listing: &'l Listing,
    /// A node has been visited in the present descent if it has the present stamp.
    stamps: Vec<u64>,
    stamp: u64,
    work: usize,
}

impl PathCursor<'_> {
    /// The first nodes, on the paths from these, that are not above the level. None is the false terminal.
    fn down_to(&mut self, mut waiting: Vec<Position>, level: Level) -> Vec<Position> {
        self.stamp += 1;
        let mut cut = Vec::new();
        while let Some(node) = waiting.pop() {
            self.work += 1;
            if node == Listing::FALSE || std::mem::replace(&mut self.stamps[node], self.stamp) == self.stamp {
                continue;
            }
            if self.listing.level(node) < level { waiting.extend(self.listing.children(node)) } else { cut.push(node) }
        }
        cut
    }

    /// Adds the codes that continue the prefix on the paths from the cut, trying digits in this order, until there are `most`.
    fn codes(
        &mut self,
        cut: &[Position],
        levels: &[Level],
        prefix: u64,
        digits: [usize; 2],
        most: usize,
        codes: &mut Vec<u64>,
    ) {
        let Some((&level, rest)) = levels.split_first() else { return codes.push(prefix) };
        for digit in digits {
            if codes.len() == most {
                return;
            }
            let listing = self.listing;
            let child =
                |&node: &Position| if listing.level(node) == level { listing.children(node)[digit] } else { node };
            let next = self.down_to(cut.iter().map(child).collect(), rest.first().copied().unwrap_or(0));
            if !next.is_empty() {
                self.codes(&next, rest, prefix << 1 | digit as u64, digits, most, codes);
            }
        }
    }
}
