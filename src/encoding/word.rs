//! Integers as vectors of diagrams, and the circuits that compute with them.
//!
//! A word is as wide as its bounds require, so no circuit overflows. Where the value lies outside
//! the bounds, which happens only where it is undefined or the state is none, the bits mean nothing.

use crate::base::budget::Limit;
use crate::diagram::{Bdd, Diagrams, join_in_rounds};

type Gate = fn(&Diagrams, &Bdd, &Bdd) -> Result<Bdd, Limit>;

#[derive(Clone)]
pub struct Word {
    /// Two's complement, least significant first. Never empty.
    bits: Vec<Bdd>,
    pub low: i128,
    pub high: i128,
}

fn width(low: i128, high: i128) -> usize {
    let magnitude = |number: i128| i128::BITS - (if number < 0 { !number } else { number }).leading_zeros();
    magnitude(low).max(magnitude(high)) as usize + 1
}

impl Word {
    pub fn bits(&self) -> &[Bdd] {
        &self.bits
    }

    /// The sign goes on for ever.
    pub fn bit(&self, index: usize) -> &Bdd {
        &self.bits[index.min(self.bits.len() - 1)]
    }

    fn sign(&self) -> &Bdd {
        self.bit(usize::MAX)
    }

    fn magnitude(&self) -> i128 {
        self.low.abs().max(self.high.abs())
    }
}

#[derive(Clone, Copy)]
pub struct Circuits<'d>(pub &'d Diagrams);

impl Circuits<'_> {
    /// The word whose bits the function gives, from the least significant up.
    pub fn word(self, low: i128, high: i128, mut bit: impl FnMut(usize) -> Result<Bdd, Limit>) -> Result<Word, Limit> {
        let mut bits = (0..width(low, high) - 1).map(&mut bit).collect::<Result<Vec<_>, _>>()?;
        bits.push(if low < 0 { bit(bits.len())? } else { self.0.constant(false) });
        Ok(Word { bits, low, high })
    }

    pub fn constant(self, number: i128) -> Word {
        let bits = (0..width(number, number)).map(|index| self.0.constant(number >> index & 1 == 1)).collect();
        Word { bits, low: number, high: number }
    }

    /// The number from 0 to `high` with these bits, least significant first.
    pub fn unsigned(self, mut bits: Vec<Bdd>, high: i128) -> Word {
        bits.push(self.0.constant(false));
        Word { bits, low: 0, high }
    }

    /// The same number, wherever it is within these bounds too.
    pub fn narrowed(self, word: &Word, low: i128, high: i128) -> Result<Word, Limit> {
        self.word(word.low.clamp(low, high), word.high.clamp(low, high), |index| Ok(word.bit(index).clone()))
    }

    pub fn choose(self, condition: &Bdd, then: &Word, otherwise: &Word) -> Result<Word, Limit> {
        let (low, high) = (then.low.min(otherwise.low), then.high.max(otherwise.high));
        self.word(low, high, |index| self.0.choose(condition, then.bit(index), otherwise.bit(index)))
    }

    pub fn add(self, first: &Word, second: &Word) -> Result<Word, Limit> {
        self.ripple(first, second, false, (first.low + second.low, first.high + second.high))
    }

    pub fn subtract(self, first: &Word, second: &Word) -> Result<Word, Limit> {
        self.ripple(first, second, true, (first.low - second.high, first.high - second.low))
    }

    /// Adds or subtracts modulo the power of two that the bounds call for.
    fn ripple(self, first: &Word, second: &Word, subtracts: bool, (low, high): (i128, i128)) -> Result<Word, Limit> {
        let (diagrams, mut carry) = (self.0, self.0.constant(false));
        self.word(low, high, |index| {
            let (left, right) = (first.bit(index), second.bit(index));
            let differ = diagrams.xor(left, right)?;
            let sum = diagrams.xor(&differ, &carry)?;
            carry = if subtracts {
                diagrams.choose(&differ, right, &carry)?
            } else {
                diagrams.choose(&differ, &carry, right)?
            };
            Ok(sum)
        })
    }

    pub fn multiply(self, first: &Word, second: &Word) -> Result<Word, Limit> {
        let corners =
            [first.low * second.low, first.low * second.high, first.high * second.low, first.high * second.high];
        let bounds = corners.iter().fold((corners[0], corners[0]), |(low, high), &it| (low.min(it), high.max(it)));
        let (factor, multiplier) = if first.low == first.high { (second, first) } else { (first, second) };
        let mut product = self.constant(0);
        // The partial sums wrap around within the bounds, and the last is exact.
        let signed = (bounds.0.min(-1), bounds.1);
        for (shift, selected) in multiplier.bits.iter().enumerate().filter(|(_, selected)| !selected.is_false()) {
            let term = self.word(signed.0, signed.1, |index| match index.checked_sub(shift) {
                Some(index) => self.0.and(selected, factor.bit(index)),
                None => Ok(self.0.constant(false)),
            })?;
            let is_sign = shift == multiplier.bits.len() - 1;
            product = self.ripple(&product, &term, is_sign, signed)?;
        }
        self.word(bounds.0, bounds.1, |index| Ok(product.bit(index).clone()))
    }

    pub fn negate_where(self, condition: &Bdd, word: &Word) -> Result<Word, Limit> {
        if condition.is_false() {
            return Ok(word.clone());
        }
        self.choose(condition, &self.subtract(&self.constant(0), word)?, word)
    }

    pub fn abs(self, word: &Word) -> Result<Word, Limit> {
        self.narrowed(&self.negate_where(word.sign(), word)?, 0, word.magnitude())
    }

    /// The quotient rounded down, and the remainder with the divisor's sign, where the divisor is not 0.
    pub fn divide(self, dividend: &Word, divisor: &Word) -> Result<(Word, Word), Limit> {
        if divisor.low == divisor.high && divisor.low > 0 && divisor.low.count_ones() == 1 {
            let remainder = self.word(0, divisor.low - 1, |index| Ok(dividend.bit(index).clone()))?;
            return Ok((self.shift_right(dividend, divisor.low.ilog2())?, remainder));
        }
        let diagrams = self.0;
        let (numerator, denominator) = (self.abs(dividend)?, self.abs(divisor)?);
        let (mut remainder, mut digits) = (self.constant(0), Vec::new());
        for next in numerator.bits.iter().rev().skip(1) {
            let doubled = self.word(0, 2 * remainder.high + 1, |index| {
                Ok(index.checked_sub(1).map_or(next, |index| remainder.bit(index)).clone())
            })?;
            let is_short = self.less(&doubled, &denominator)?;
            let reduced = self.choose(&is_short, &doubled, &self.subtract(&doubled, &denominator)?)?;
            remainder = self.narrowed(&reduced, 0, (denominator.high - 1).max(0))?;
            digits.push(diagrams.not(&is_short)?);
        }
        digits.reverse();
        let quotient =
            self.narrowed(&self.unsigned(digits, numerator.high), 0, numerator.high / denominator.low.max(1))?;

        // So far it is rounded towards zero.
        let signs_differ = diagrams.xor(dividend.sign(), divisor.sign())?;
        let quotient = self.negate_where(&signs_differ, &quotient)?;
        let remainder = self.negate_where(dividend.sign(), &remainder)?;
        if signs_differ.is_false() {
            return Ok((quotient, remainder));
        }
        let rounds_up = diagrams.and_not(&signs_differ, &self.equal(&remainder, &self.constant(0))?)?;
        let quotient = self.choose(&rounds_up, &self.subtract(&quotient, &self.constant(1))?, &quotient)?;
        let remainder = self.choose(&rounds_up, &self.add(&remainder, divisor)?, &remainder)?;
        Ok((quotient, self.narrowed(&remainder, (divisor.low + 1).min(0), (divisor.high - 1).max(0))?))
    }

    /// The distance is at most 64.
    pub fn shift_left(self, word: &Word, distance: u32) -> Result<Word, Limit> {
        self.word(word.low << distance, word.high << distance, |index| {
            Ok(index.checked_sub(distance as usize).map_or(self.0.constant(false), |index| word.bit(index).clone()))
        })
    }

    pub fn shift_right(self, word: &Word, distance: u32) -> Result<Word, Limit> {
        self.word(word.low >> distance, word.high >> distance, |index| Ok(word.bit(index + distance as usize).clone()))
    }

    /// Joins each bit of the one with that of the other. Two zeros must give zero.
    pub fn bitwise(self, first: &Word, second: &Word, join: Gate) -> Result<Word, Limit> {
        let mut bits = Vec::new();
        for index in 0..first.bits.len().max(second.bits.len()) {
            bits.push(join(self.0, first.bit(index), second.bit(index))?);
        }
        while matches!(&bits[..], [.., last_digit, sign] if last_digit == sign) {
            bits.pop();
        }
        let size = 1 << (bits.len() - 1);
        Ok(Word { low: if bits[bits.len() - 1].is_false() { 0 } else { -size }, high: size - 1, bits })
    }

    /// The number of ones in a word that is not negative.
    pub fn popcount(self, word: &Word) -> Result<Word, Limit> {
        let digits = word.bits[..word.bits.len() - 1].iter().map(|bit| self.unsigned(vec![bit.clone()], 1));
        let sum = join_in_rounds(digits.collect(), |first, second| self.add(first, second))?;
        Ok(sum.unwrap_or_else(|| self.constant(0)))
    }

    pub fn min(self, first: &Word, second: &Word) -> Result<Word, Limit> {
        let least = self.choose(&self.less(first, second)?, first, second)?;
        self.narrowed(&least, least.low, first.high.min(second.high))
    }

    pub fn max(self, first: &Word, second: &Word) -> Result<Word, Limit> {
        let greatest = self.choose(&self.less(first, second)?, second, first)?;
        self.narrowed(&greatest, first.low.max(second.low), greatest.high)
    }

    pub fn equal(self, first: &Word, second: &Word) -> Result<Bdd, Limit> {
        let mut equal = self.0.constant(first.low <= second.high && second.low <= first.high);
        for index in 0..first.bits.len().max(second.bits.len()) {
            equal = match (first.bit(index), second.bit(index)) {
                (bit, one) | (one, bit) if one.is_true() => self.0.and(&equal, bit)?,
                (left, right) => self.0.and_not(&equal, &self.0.xor(left, right)?)?,
            };
        }
        Ok(equal)
    }

    pub fn less(self, first: &Word, second: &Word) -> Result<Bdd, Limit> {
        if first.high < second.low || first.low >= second.high {
            return Ok(self.0.constant(first.high < second.low));
        }
        let (mut less, width) = (self.0.constant(false), first.bits.len().max(second.bits.len()));
        for index in 0..width {
            let (left, right) = (first.bit(index), second.bit(index));
            less = self.0.choose(&self.0.xor(left, right)?, if index == width - 1 { left } else { right }, &less)?;
        }
        Ok(less)
    }

    pub fn is_outside(self, word: &Word, low: i128, high: i128) -> Result<Bdd, Limit> {
        self.0.or(&self.less(word, &self.constant(low))?, &self.less(&self.constant(high), word)?)
    }
}
