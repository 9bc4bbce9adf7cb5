//! A secret as diagrams. An ordinary secret is treated as one with a single value.
//!
//! A value is never written out. It is stood for by a *tag*: a copy, in [`Slot::Tag`], of what the
//! value is computed from. So one diagram speaks of all values at once.

use std::cell::OnceCell;

use num_bigint::BigUint;

use crate::base::budget::Limit;
use crate::diagram::Bdd;
use crate::encoding::{Bit, Encoding, Slot, get_or_build};
use crate::model::{Component, Expr, Operator, Secret, ValuePart};

pub struct Secrecy<'m> {
    /// The states that are secret, or that have a value.
    pub holds: Bdd,
    /// An intruder who has fewer candidates than this knows too much.
    pub among: u64,
    parts: &'m [ValuePart],
    /// Two states have one value when all these agree. They are sorted by their top levels.
    pub digits: Vec<Bdd>,
    /// The same for the `except` part of noninterference.
    pub released: Vec<Bdd>,
    /// What the secret's condition reads, sorted.
    condition_reads: Vec<Component>,
    /// What the value is computed from, and all other bits.
    read: Vec<Component>,
    unread: Bdd,
    unread_bits: usize,
    copy: OnceCell<Bdd>,
    tags: OnceCell<Bdd>,
    for_tag: OnceCell<Bdd>,
    not_for_tag: OnceCell<Bdd>,
}

/// The values that a set of states has.
pub struct Candidates {
    pub are_too_few: bool,
    /// It grows with the logarithm of their number, roughly.
    pub plenty: i64,
}

impl<'m> Secrecy<'m> {
    pub fn new(encoding: &Encoding, secret: &'m Secret) -> Result<Self, Limit> {
        Self::reading(encoding, secret, Vec::new())
    }

    /// Here an ordinary secret has the value true or false in every state.
    pub fn for_noninterference(encoding: &Encoding, secret: &'m Secret, released: &[ValuePart]) -> Result<Self, Limit> {
        let (diagrams, read) = (&encoding.diagrams, released.iter().flat_map(|part| part.expr.reads()));
        let mut secrecy = Self::reading(encoding, secret, read.chain(secret.condition().reads()).collect())?;
        if secrecy.is_ordinary() {
            secrecy.digits = vec![std::mem::replace(&mut secrecy.holds, diagrams.constant(true))];
        }
        for part in released {
            let is_undefined = encoding.holds(&part.expr.is_undefined())?;
            for digit in encoding.digits(&part.expr)? {
                secrecy.released.push(diagrams.and_not(&digit, &is_undefined)?);
            }
            secrecy.released.push(is_undefined);
        }
        Ok(secrecy)
    }

    /// A tag copies these components too.
    fn reading(encoding: &Encoding, secret: &'m Secret, mut read: Vec<Component>) -> Result<Self, Limit> {
        let parts = secret.value.as_ref().map_or(&[][..], |value| &value.parts);
        read.extend(parts.iter().flat_map(|part| part.expr.reads()));
        read.sort_unstable();
        read.dedup();
        let mut digits = Vec::new();
        for part in parts {
            digits.extend(encoding.digits(&part.expr)?);
        }
        digits.sort_by_key(Bdd::top);
        let is_unread = |&bit: &Bit| read.binary_search(&encoding.layout.owner(bit).0.component).is_err();
        let unread: Vec<_> =
            encoding.layout.bits().filter(is_unread).map(|bit| (bit.level(Slot::Real), true)).collect();
        Ok(Self {
            holds: encoding.holds(&secret.condition())?,
            among: secret.value.as_ref().map_or(2, |value| value.among),
            parts,
            digits,
            released: Vec::new(),
            condition_reads: secret.condition().reads(),
            read,
            unread_bits: unread.len(),
            unread: encoding.diagrams.cube(unread)?,
            copy: OnceCell::new(),
            tags: OnceCell::new(),
            for_tag: OnceCell::new(),
            not_for_tag: OnceCell::new(),
        })
    }

    pub fn reads(&self, component: Component) -> bool {
        [&self.read, &self.condition_reads].iter().any(|read| read.binary_search(&component).is_ok())
    }

    pub fn is_ordinary(&self) -> bool {
        self.parts.is_empty()
    }

    /// Gives each state its own value as a tag.
    pub fn tagged(&self, encoding: &Encoding, set: &Bdd) -> Result<Bdd, Limit> {
        let fields = self.read.iter().map(|&component| encoding.field(component));
        encoding.diagrams.and(set, get_or_build(&self.copy, || encoding.agree(fields, Slot::Tag, Slot::Real))?)
    }

    /// The tags that stand for a value.
    pub fn tags(&self, encoding: &Encoding) -> Result<&Bdd, Limit> {
        get_or_build(&self.tags, || {
            let valid = self.read.iter().map(|&component| encoding.is_valid(encoding.field(component), Slot::Real));
            let defined = self.parts.iter().map(|part| encoding.holds(&part.expr.is_undefined().negated()));
            let tags = encoding.diagrams.all(valid.chain(defined).collect::<Result<_, _>>()?)?;
            encoding.diagrams.shift(&tags, Slot::Real.to(Slot::Tag))
        })
    }

    /// The states that are secret for their tag's value.
    pub fn secret_for_tag(&self, encoding: &Encoding) -> Result<&Bdd, Limit> {
        let diagrams = &encoding.diagrams;
        get_or_build(&self.for_tag, || {
            diagrams.all(vec![
                self.tags(encoding)?.clone(),
                self.holds.clone(),
                encoding.agree_on(&self.digits, Slot::Tag)?,
            ])
        })
    }

    /// The states that are not.
    pub fn public_for_tag(&self, encoding: &Encoding) -> Result<&Bdd, Limit> {
        get_or_build(&self.not_for_tag, || {
            encoding.diagrams.and_not(self.tags(encoding)?, self.secret_for_tag(encoding)?)
        })
    }

    /// The set, as far as a tag would copy it.
    pub fn sources(&self, encoding: &Encoding, set: &Bdd) -> Result<Bdd, Limit> {
        encoding.diagrams.exists(set, &self.unread)
    }

    /// The values in a set that is not empty, and whose states all have one.
    pub fn candidates(&self, encoding: &Encoding, set: &Bdd) -> Result<Candidates, Limit> {
        if self.is_ordinary() {
            return Ok(Candidates { are_too_few: true, plenty: 0 });
        }
        let sources = self.sources(encoding, set)?;
        let listing = encoding.diagrams.listing(&sources)?;
        let (plenty, bits) = (listing.density().log(), encoding.layout.bit_count());
        // There are no more values than ways to compute one, and as many if the parts are variables or automata.
        let may_be_few = plenty / 1024 + ((bits - self.unread_bits) as i64) < 70;
        let has_few_sources = may_be_few
            && listing.count(bits, |level| Bit::at(level).index()) >> self.unread_bits < BigUint::from(self.among);
        let are_plain = self.parts.iter().all(|part| matches!(part.expr, Expr::Variable(_) | Expr::Location(_)));
        Ok(Candidates { are_too_few: has_few_sources || !are_plain && self.has_few_values(encoding, sources)?, plenty })
    }

    /// Takes the values out one by one.
    fn has_few_values(&self, encoding: &Encoding, mut rest: Bdd) -> Result<bool, Limit> {
        for _ in 1..self.among {
            let state = encoding.pick(&rest, None)?;
            let is_as_in_state = |part: &ValuePart| {
                let number = part.expr.value(&state).expect("each state of the set has a value");
                Expr::binary(Operator::Equal, part.expr.clone(), Expr::integer(number))
            };
            rest = encoding
                .diagrams
                .and_not(&rest, &encoding.holds(&Expr::all(self.parts.iter().map(is_as_in_state)))?)?;
            if rest.is_false() {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
