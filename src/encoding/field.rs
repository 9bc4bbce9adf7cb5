//! Circuits that read, compare and write the bits of one automaton or variable.

use super::expression::{Compiled, Compiler};
use super::layout::{Field, Slot};
use super::order::LEAST_WIDE_BITS;
use super::word::Word;
use crate::base::budget::Limit;
use crate::diagram::{Bdd, Diagrams};
use crate::model::{Domain, Expr};

impl Compiler<'_> {
    pub fn read(self, field: &Field, slot: Slot) -> Result<Word, Limit> {
        let (diagrams, circuits) = (self.diagrams, self.circuits());
        let literals = field.bits.iter().map(|bit| diagrams.literal(bit.level(slot), true));
        let mut literals = literals.collect::<Result<Vec<_>, _>>()?;
        if !field.is_spread {
            literals.reverse();
            let (width, last) = (literals.len(), i128::from(field.codes - 1));
            // A code that is no value is read as the last one, so that it adds no cases to sums. In a wide variable
            // that would tie each bit to all above it.
            let code = if width < LEAST_WIDE_BITS && !field.codes.is_power_of_two() {
                circuits.min(&circuits.unsigned(literals, (1 << width) - 1), &circuits.constant(last))?
            } else {
                circuits.unsigned(literals, last)
            };
            return if field.low == 0 { Ok(code) } else { circuits.add(&code, &circuits.constant(field.low.into())) };
        }
        // The first bit that is set decides, so that whatever is computed from it has a node for each value.
        let mut codes: Vec<usize> = (0..literals.len()).collect();
        codes.sort_unstable_by_key(|&code| std::cmp::Reverse(field.bits[code]));
        let mut word = circuits.constant(field.low.into());
        for code in codes {
            word = circuits.choose(&literals[code], &circuits.constant(field.value(code as u64).into()), &word)?;
        }
        Ok(word)
    }

    /// Where the field's bits in the slot are the code of a value.
    pub fn is_valid(self, field: &Field, slot: Slot) -> Result<Bdd, Limit> {
        let diagrams = self.diagrams;
        let mut levels = field.levels(slot);
        if field.is_spread {
            levels.sort_unstable();
            let (mut none, mut one) = (diagrams.constant(true), diagrams.constant(false));
            for &level in levels.iter().rev() {
                let bit = diagrams.literal(level, true)?;
                (one, none) = (diagrams.choose(&bit, &none, &one)?, diagrams.and_not(&none, &bit)?);
            }
            return Ok(one);
        }
        if field.codes.is_power_of_two() {
            return Ok(diagrams.constant(true));
        }
        let mut at_most_last = diagrams.constant(true);
        for (index, &level) in levels.iter().enumerate().rev() {
            let (clear, is_set_in_last) = (diagrams.literal(level, false)?, field.has_bit(field.codes - 1, index));
            let join = if is_set_in_last { Diagrams::or } else { Diagrams::and };
            at_most_last = join(diagrams, &clear, &at_most_last)?;
        }
        Ok(at_most_last)
    }

    /// Where the two copies of the field agree.
    pub fn is_same(self, field: &Field, first: Slot, second: Slot) -> Result<Bdd, Limit> {
        let mut bits = Vec::new();
        for bit in &field.bits {
            let (first, second) = (bit.level(first), bit.level(second));
            bits.push(self.diagrams.table(&[first.min(second), first.max(second)], vec![0b00, 0b11])?);
        }
        self.diagrams.all(bits)
    }

    /// Where the word is in the variable's domain, and is its next value.
    pub fn becomes(self, field: &Field, word: &Word) -> Result<Bdd, Limit> {
        let (diagrams, circuits) = (self.diagrams, self.circuits());
        let code = circuits.subtract(word, &circuits.constant(field.low.into()))?;
        let mut parts = vec![diagrams.not(&circuits.is_outside(&code, 0, i128::from(field.codes - 1))?)?];
        for (index, bit) in field.bits.iter().enumerate() {
            let is_set = if field.is_spread {
                circuits.equal(&code, &circuits.constant(index as i128))?
            } else {
                code.bit(field.bits.len() - 1 - index).clone()
            };
            parts.push(diagrams.same(&diagrams.literal(bit.level(Slot::RealNext), true)?, &is_set)?);
        }
        diagrams.all(parts)
    }

    /// Where the variable's next value is one that `some` may choose.
    pub fn becomes_such(self, field: &Field, domain: Domain, condition: &Expr) -> Result<Bdd, Limit> {
        let next = self.read(field, Slot::RealNext)?;
        let holds = Compiler { candidate: Some(&next), compiled: &Compiled::default(), ..self }.holds(condition)?;
        let is_outside = self.circuits().is_outside(&next, domain.low.into(), domain.high.into())?;
        self.diagrams.and_not(&self.diagrams.and(&holds, &self.is_valid(field, Slot::RealNext)?)?, &is_outside)
    }
}
