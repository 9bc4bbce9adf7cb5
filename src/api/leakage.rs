//! The figures of a `check leakage`.

use std::ops::RangeInclusive;

use crate::model::Entropy;
use crate::verdict::leakage::Figures;

/// How much the intruder learns of the secret's first value. A figure is `None` if it is not known exactly.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Leakage {
    /// The chance that the best single guess is right before anything is seen.
    pub guess_before: Option<f64>,
    /// The same afterwards, on average.
    pub guess_after: Option<f64>,
    /// The min-entropy leakage: the binary logarithm of their ratio.
    pub bits: Option<f64>,
    /// The mutual information of the value and what is seen.
    pub shannon_bits: Option<f64>,
    /// Where the figure that the check asks about lies. This is always known.
    pub range: RangeInclusive<f64>,
}

impl Leakage {
    pub(super) fn of(figures: &Figures, entropy: Entropy) -> Self {
        let (bits, own) = (figures.min.exactly(), figures.of(entropy));
        Self {
            guess_before: figures.secret_bits.map(|secret| (-secret).exp2()),
            guess_after: figures.secret_bits.zip(bits).map(|(secret, bits)| (bits - secret).exp2().min(1.0)),
            bits,
            shannon_bits: figures.shannon.exactly(),
            range: own.least..=own.most,
        }
    }
}
