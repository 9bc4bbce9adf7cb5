//! Which bits stand for each automaton and variable, and which levels for each bit.

use super::classes::Classes;
use super::order::{ComponentBit, Order};
use crate::base::id::id;
use crate::diagram::Level;
use crate::model::{Component, Model};

id!(
    /// One bit of a state, numbered in the order of the diagrams.
    Bit
);

/// The copies of a state that one diagram can relate. Those of one bit are neighbours in the order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    /// A state that is carried along unchanged.
    Tag,
    /// Where plain sets of states are.
    Real,
    RealNext,
    Alibi,
    AlibiNext,
}

pub const SLOTS: Level = 5;

impl Slot {
    /// The shift that takes a diagram over this copy to the other.
    pub fn to(self, other: Self) -> i32 {
        other as i32 - self as i32
    }
}

impl Bit {
    pub fn level(self, slot: Slot) -> Level {
        self.index() as Level * SLOTS + slot as Level
    }

    pub fn at(level: Level) -> Self {
        Self::new((level / SLOTS) as usize)
    }
}

/// The bits of one component. Its values are coded as the numbers from 0.
pub struct Field {
    pub component: Component,
    /// The most significant comes first, here and in the order. If it is spread: one for each code.
    pub bits: Vec<Bit>,
    /// Whether exactly one of its bits is set.
    pub is_spread: bool,
    /// The value of code 0.
    pub low: i64,
    pub codes: u64,
    /// Set where states that are alike share a code.
    classes: Option<Classes>,
}

impl Field {
    pub fn code(&self, value: i64) -> u64 {
        self.classes.as_ref().map_or(value.abs_diff(self.low), |classes| classes.codes[value as usize].into())
    }

    pub fn value(&self, code: u64) -> i64 {
        match &self.classes {
            Some(classes) => classes.representatives[code as usize].index() as i64,
            None => self.low.wrapping_add_unsigned(code),
        }
    }

    pub fn levels(&self, slot: Slot) -> Vec<Level> {
        self.bits.iter().map(|bit| bit.level(slot)).collect()
    }

    /// Whether the bit with this index is set in the code.
    pub fn has_bit(&self, code: u64, index: usize) -> bool {
        if self.is_spread { code == index as u64 } else { code >> (self.bits.len() - 1 - index) & 1 == 1 }
    }

    pub fn literals(&self, code: u64, slot: Slot) -> impl Iterator<Item = (Level, bool)> {
        self.bits.iter().enumerate().map(move |(index, bit)| (bit.level(slot), self.has_bit(code, index)))
    }

    pub fn decode(&self, is_set: impl Fn(Bit) -> bool) -> u64 {
        if self.is_spread {
            self.bits.iter().position(|&bit| is_set(bit)).expect("a state has a value for each variable") as u64
        } else {
            self.bits.iter().fold(0, |code, &bit| code << 1 | u64::from(is_set(bit)))
        }
    }
}

pub struct Layout {
    /// For each of the model's components.
    pub fields: Vec<Field>,
    owners: Vec<ComponentBit>,
}

impl Layout {
    /// `classes` is for the first automata, or for none.
    pub fn of(model: &Model, mut classes: Vec<Option<Classes>>) -> Self {
        classes.resize_with(model.component_count(), || None);
        let count_codes = |(component, classes): (Component, &Option<Classes>)| match classes {
            Some(classes) => classes.representatives.len() as u64,
            None => model.domain(component).len(),
        };
        let codes: Vec<u64> = model.components().zip(&classes).map(count_codes).collect();
        let Order { bits: owners, is_spread } = Order::of(model, &codes);
        let field = |(position, component): (usize, Component)| Field {
            component,
            bits: Vec::new(),
            is_spread: is_spread[position],
            low: model.domain(component).low,
            codes: codes[position],
            classes: classes[position].take(),
        };
        let mut fields: Vec<Field> = model.components().enumerate().map(field).collect();
        for (bit, &(position, index)) in owners.iter().enumerate() {
            let bits = &mut fields[position].bits;
            bits.resize(bits.len().max(index + 1), Bit::default());
            bits[index] = Bit::new(bit);
        }
        Self { fields, owners }
    }

    pub fn bit_count(&self) -> usize {
        self.owners.len()
    }

    pub fn bits(&self) -> impl Iterator<Item = Bit> + use<> {
        (0..self.bit_count()).map(Bit::new)
    }

    pub fn level_count(&self) -> Level {
        self.bit_count() as Level * SLOTS
    }

    /// The field that has the bit, and the bit's index there.
    pub fn owner(&self, bit: Bit) -> (&Field, usize) {
        let (position, index) = self.owners[bit.index()];
        (&self.fields[position], index)
    }
}
