//! A fixed way to make an alibi's state from the real one, such as "flip the low bit of `key[0]`".

use std::collections::BTreeMap;

use crate::base::budget::Limit;
use crate::diagram::{Bdd, Diagrams, Level};
use crate::encoding::{Bit, Encoding, Field, Slot};
use crate::model::{State, Valuation};

/// For each bit that is changed: the real state's bit that it copies, and whether it is negated. Each bit that is
/// copied has an entry too.
#[derive(Clone, PartialEq, Eq)]
pub struct Change(BTreeMap<Bit, (Bit, bool)>);

/// A level, and whether it is negated.
type Literal = (Level, bool);

/// One move of the real state, from its bits in [`Slot::Real`] to those in [`Slot::RealNext`], with a change before
/// and after it.
pub struct ChangedMove<'a> {
    pub before: &'a Change,
    pub after: &'a Change,
    /// Sorted. Any other bit has only its old level.
    pub written: &'a [Bit],
}

impl Change {
    /// Makes `alibi` of `real` by flipping bits.
    pub fn flipping(encoding: &Encoding, real: &State, alibi: &State) -> Self {
        let bits = differing(encoding, real, alibi).into_iter().flat_map(|field| &field.bits);
        let flipped = bits.filter(|&&bit| encoding.is_set(real, bit) != encoding.is_set(alibi, bit));
        Self(flipped.map(|&bit| (bit, (bit, true))).collect())
    }

    /// The same, but a variable whose new value another has lost takes it from that one, as in a swap.
    pub fn exchanging(encoding: &Encoding, real: &State, alibi: &State) -> Self {
        let (Self(mut bits), fields) = (Self::flipping(encoding, real, alibi), differing(encoding, real, alibi));
        for field in &fields {
            let is_source = |other: &&&Field| {
                let has_same_codes = (other.is_spread, other.codes) == (field.is_spread, field.codes);
                has_same_codes
                    && other.code(real.component(other.component)) == field.code(alibi.component(field.component))
            };
            if let Some(source) = fields.iter().find(is_source) {
                for (&bit, &source) in field.bits.iter().zip(&source.bits) {
                    bits.insert(bit, (source, false));
                    bits.entry(source).or_insert((source, false));
                }
            }
        }
        Self(bits)
    }

    pub fn bits(&self) -> impl DoubleEndedIterator<Item = Bit> {
        self.0.keys().copied()
    }

    fn source(&self, bit: Bit) -> (Bit, bool) {
        self.0.get(&bit).copied().unwrap_or((bit, false))
    }

    /// The real states whose changed state is in the set.
    pub fn undone(&self, diagrams: &Diagrams, set: &Bdd) -> Result<Bdd, Limit> {
        ChangedMove { before: self, after: self, written: &[] }.is_in(diagrams, set)
    }
}

fn differing<'e>(encoding: &'e Encoding, real: &State, alibi: &State) -> Vec<&'e Field> {
    let differs = |field: &&Field| real.component(field.component) != alibi.component(field.component);
    encoding.layout.fields.iter().filter(differs).collect()
}

impl ChangedMove<'_> {
    fn old_value(&self, bit: Bit) -> Literal {
        let (source, is_negated) = self.before.source(bit);
        (source.level(Slot::Real), is_negated)
    }

    fn new_value(&self, bit: Bit) -> Literal {
        let (source, is_negated) = self.after.source(bit);
        (
            source.level(if self.written.binary_search(&source).is_ok() { Slot::RealNext } else { Slot::Real }),
            is_negated,
        )
    }

    /// Where the two changed states are a pair of the relation, as far as it speaks of them.
    fn is_in(&self, diagrams: &Diagrams, pairs: &Bdd) -> Result<Bdd, Limit> {
        let last_bit = self.before.bits().next_back().max(self.after.bits().next_back());
        let Some(last_bit) = last_bit else { return Ok(pairs.clone()) };
        diagrams.substitute(pairs, last_bit.level(Slot::RealNext), |level| {
            let bit = Bit::at(level);
            if level == bit.level(Slot::Real) { self.old_value(bit) } else { self.new_value(bit) }
        })
    }

    /// Where the two changed states agree on these bits.
    fn keeps(&self, diagrams: &Diagrams, bits: impl Iterator<Item = Bit>) -> Result<Bdd, Limit> {
        let values: Vec<_> = bits.map(|bit| (self.old_value(bit), self.new_value(bit))).collect();
        diagrams.spend(values.len())?;
        if values.iter().any(|&((old, is_negated), new)| new == (old, !is_negated)) {
            return Ok(diagrams.constant(false));
        }
        let literal = |(level, is_negated): Literal| diagrams.literal(level, !is_negated);
        let agree = values.into_iter().filter(|(old, new)| old != new);
        diagrams.all(agree.map(|(old, new)| diagrams.same(&literal(old)?, &literal(new)?)).collect::<Result<_, _>>()?)
    }

    /// Where the alibi makes a move of the real move's own relation.
    pub fn follows(&self, diagrams: &Diagrams, pairs: &Bdd) -> Result<Bdd, Limit> {
        let changed = self.before.bits().chain(self.after.bits());
        let keeps_the_rest = self.keeps(diagrams, changed.filter(|bit| self.written.binary_search(bit).is_err()))?;
        if keeps_the_rest.is_false() {
            return Ok(keeps_the_rest);
        }
        diagrams.and(&keeps_the_rest, &self.is_in(diagrams, pairs)?)
    }

    /// Where the alibi does not move.
    pub fn stays(&self, diagrams: &Diagrams) -> Result<Bdd, Limit> {
        self.keeps(diagrams, self.before.bits().chain(self.after.bits()).chain(self.written.iter().copied()))
    }
}
