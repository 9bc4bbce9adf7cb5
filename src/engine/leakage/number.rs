//! The numbers that chances are computed with.
//!
//! A float fails in two ways here. The chance of one 2048-bit key is too small for it. And it cannot say whether two
//! beliefs are equal: a leak that happens once in 2⁶⁴ rounds rounds away, yet an endless run is sure to meet it.
//! [`Real`] mends the first, and [`Exact`] the second.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

/// A float whose exponent does not run out: `mantissa · 2^(256 · exponent)`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Real {
    /// 0, or between 2⁻²⁵⁶ and 2²⁵⁶ in size.
    mantissa: f64,
    exponent: i32,
}

const RADIX_BITS: f64 = 256.0;
const RADIX: f64 = f64::from_bits((1023 + 256) << 52);

impl Real {
    pub const ZERO: Self = Self { mantissa: 0.0, exponent: 0 };
    pub const ONE: Self = Self { mantissa: 1.0, exponent: 0 };

    pub fn new(number: f64) -> Self {
        Self::normalised(number, 0)
    }

    #[inline]
    fn normalised(mut mantissa: f64, mut exponent: i32) -> Self {
        assert!(mantissa.is_finite(), "nothing is divided by zero");
        if mantissa == 0.0 {
            return Self::ZERO;
        }
        while mantissa.abs() > RADIX {
            (mantissa, exponent) = (mantissa / RADIX, exponent + 1);
        }
        while mantissa.abs() < 1.0 / RADIX {
            (mantissa, exponent) = (mantissa * RADIX, exponent - 1);
        }
        Self { mantissa, exponent }
    }

    /// The nearest float, which may be 0.
    pub fn to_f64(self) -> f64 {
        self.mantissa * RADIX.powi(self.exponent / 2) * RADIX.powi(self.exponent - self.exponent / 2)
    }

    pub fn log2(self) -> f64 {
        self.mantissa.log2() + RADIX_BITS * f64::from(self.exponent)
    }

    pub fn abs(self) -> Self {
        Self { mantissa: self.mantissa.abs(), ..self }
    }

    pub fn max(self, other: Self) -> Self {
        if other > self { other } else { self }
    }

    /// Whether they differ by no more than this share of the first.
    pub fn is_near(self, other: Self, share: f64) -> bool {
        (self - other).abs() <= self.abs() * Self::new(share)
    }
}

impl Add for Real {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self.exponent == other.exponent {
            return Self::normalised(self.mantissa + other.mantissa, self.exponent);
        }
        let (high, low) = if self.exponent > other.exponent { (self, other) } else { (other, self) };
        if high.mantissa == 0.0 {
            return low;
        }
        Self::normalised(high.mantissa + low.mantissa * RADIX.powi(low.exponent - high.exponent), high.exponent)
    }
}

impl Neg for Real {
    type Output = Self;

    fn neg(self) -> Self {
        Self { mantissa: -self.mantissa, ..self }
    }
}

impl Sub for Real {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Real {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::normalised(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }
}

impl Div for Real {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        Self::normalised(self.mantissa / other.mantissa, self.exponent - other.exponent)
    }
}

impl AddAssign for Real {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sum for Real {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

impl Ord for Real {
    fn cmp(&self, other: &Self) -> Ordering {
        (*self - *other).mantissa.partial_cmp(&0.0).expect("a mantissa is finite")
    }
}

impl PartialOrd for Real {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Real {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Real {}

/// A fraction, as its size and its remainder modulo a large prime. The remainder is computed without rounding, so
/// equal fractions have the same one however they came about, and others do so once in 2⁶² times.
#[derive(Clone, Copy, Debug, Default)]
pub struct Exact {
    pub real: Real,
    /// In Montgomery's form: multiplied by 2⁶⁴.
    remainder: u64,
}

/// Half of `PRIME - 1` is prime too, so the powers of small numbers do not repeat.
const PRIME: u64 = 0x5851_f42d_4c95_9753;
/// `-1 / PRIME` modulo 2⁶⁴.
const NEGATED_INVERSE: u64 = 0x0264_dc99_6e5b_3b25;

const fn remainder_of(number: u64) -> u64 {
    (((number as u128) << 64) % PRIME as u128) as u64
}

#[inline]
fn multiply(first: u64, second: u64) -> u64 {
    let product = u128::from(first) * u128::from(second);
    let multiple = u128::from((product as u64).wrapping_mul(NEGATED_INVERSE)) * u128::from(PRIME);
    reduced(((product + multiple) >> 64) as u64)
}

#[inline]
fn reduced(number: u64) -> u64 {
    if number >= PRIME { number - PRIME } else { number }
}

impl Exact {
    pub const ONE: Self = Self { real: Real::ONE, remainder: remainder_of(1) };

    pub fn whole(number: u64) -> Self {
        Self { real: Real::new(number as f64), remainder: remainder_of(number) }
    }

    /// The decimal that was written to give this weight, which is not negative. So 0.3 is three times 0.1.
    pub fn written(weight: f64) -> Self {
        if weight.fract() == 0.0 && weight < u64::MAX as f64 {
            return Self::whole(weight as u64);
        }
        const DECIMALS: usize = f64::DIGITS as usize - 1;
        let text = format!("{:.DECIMALS$e}", weight.min(f64::MAX)).replace('.', "");
        let (digits, exponent) = text.split_once('e').expect("the format has an exponent");
        let exponent = exponent.parse::<i32>().expect("an exponent is a number") - DECIMALS as i32;
        let power = (0..exponent.abs()).fold(Self::ONE, |power, _| power * Self::whole(10));
        let digits = Self::whole(digits.parse().expect("these are digits"));
        if exponent < 0 { digits / power } else { digits * power }
    }

    /// This takes a hundred multiplications, so whoever divides many numbers by one inverts it first.
    pub fn inverse(self) -> Self {
        let mut remainder = self.remainder;
        if remainder != Self::ONE.remainder {
            // By Fermat's little theorem it is the power `PRIME - 2`.
            for bit in (0..PRIME.ilog2()).rev() {
                remainder = multiply(remainder, remainder);
                if (PRIME - 2) >> bit & 1 == 1 {
                    remainder = multiply(remainder, self.remainder);
                }
            }
        }
        Self { real: Real::ONE / self.real, remainder }
    }
}

impl Add for Exact {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self { real: self.real + other.real, remainder: reduced(self.remainder + other.remainder) }
    }
}

impl Mul for Exact {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self { real: self.real * other.real, remainder: multiply(self.remainder, other.remainder) }
    }
}

impl Div for Exact {
    type Output = Self;

    #[expect(clippy::suspicious_arithmetic_impl)]
    fn div(self, other: Self) -> Self {
        self * other.inverse()
    }
}

impl AddAssign for Exact {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sum for Exact {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::default(), Add::add)
    }
}

impl PartialEq for Exact {
    /// The sizes must agree too, so that even a coincidence of remainders could do no harm worth the name.
    fn eq(&self, other: &Self) -> bool {
        self.remainder == other.remainder && self.real.is_near(other.real, 1e-10)
    }
}

impl Eq for Exact {}

impl Hash for Exact {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.remainder.hash(state);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiny_chances_keep_their_size() {
        let tiny = (0..3000).fold(Real::ONE, |product, _| product * Real::new(0.5));
        assert_eq!((tiny + tiny + Real::ZERO).log2(), -2999.0);
        assert!(Real::ZERO < tiny && tiny < Real::ONE && -Real::ONE < -tiny);
        assert_eq!(((tiny + Real::ONE).to_f64(), (tiny / tiny).to_f64(), tiny.to_f64()), (1.0, 1.0, 0.0));
    }

    #[test]
    fn fractions_are_equal_whatever_their_floats_round_to() {
        let [three, ten, huge] = [3, 10, 1 << 63].map(Exact::whole);
        assert_eq!(Exact::written(0.1) + Exact::written(0.2), three / ten);
        assert_eq!(Exact::written(0.1 + 0.2), three / ten);
        assert_eq!(Exact::written(2.5e30) / Exact::written(2.5e29), ten);
        assert_ne!(huge + Exact::ONE, huge);
    }
}
